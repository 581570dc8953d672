name: Reference points of an age-structured stock
description: >
  Stock-recruitment relation, MSY reference points, harvest control rule and projections, in Japanese or English.
create_dir: false
