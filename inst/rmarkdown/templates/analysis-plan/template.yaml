name: Analysis plan for a paired cluster-randomized trial
description: The design, power and planned analysis, written before there are outcomes.
create_dir: false
