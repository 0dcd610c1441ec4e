name: Paired cluster-randomized trial
description: Methods, flow diagram, baseline and results tables, and plots for pairedcrt fits.
create_dir: false
