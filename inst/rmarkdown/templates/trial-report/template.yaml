name: Paired cluster-randomized trial
description: Methods, flow, balance, results and plots for a pairedcrt fit.
create_dir: false
