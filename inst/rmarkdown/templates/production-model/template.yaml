name: Production-model assessment
description: >
  Stock status, diagnostics, reference points and closed-loop projections, in Japanese or English.
create_dir: false
