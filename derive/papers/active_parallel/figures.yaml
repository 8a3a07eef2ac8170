# The values are the model's defaults, with alpha2 = 0.01 in figures 3 to 7.
# The extracted text does not give the ranges of the axes; these are ours.
figures:
  3: {measure: MTSF, sweep: {alpha1: "0.05:1:39"}, set: {alpha2: 0.01}}
  4: {measure: MTSF, sweep: {beta1: "0.01:1:45"}, set: {alpha2: 0.01}}
  5: {measure: MTSF, sweep: {delta: "0.01:1:45"}, set: {alpha2: 0.01}}
  6: {measure: availability, sweep: {delta: "0.01:1:45"}, set: {alpha2: 0.01}}
  7: {measure: availability, sweep: {beta1: "0.01:1:45"}, set: {alpha2: 0.01}}
  8: {measure: availability, sweep: {eta: "0.05:1:39"}}
  9: {measure: availability, sweep: {alpha1: "0.05:1:39"}}
  10: {measure: busy_period, sweep: {eta: "0.05:1:39"}}
  11: {measure: busy_period, sweep: {delta: "0.01:1:45"}}
  12: {measure: busy_period, sweep: {alpha1: "0.05:1:39"}}
  13: {measure: busy_period, sweep: {beta1: "0.01:1:45"}}
  14: {measure: profit, sweep: {alpha1: "0.05:1:39"}}
  15: {measure: profit, sweep: {beta1: "0.01:1:45"}}
  16: {measure: profit, sweep: {delta: "0.01:1:45"}}
  17: {measure: profit, sweep: {eta: "0.05:1:39"}}
