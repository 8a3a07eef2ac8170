# The extracted captions give mu2 and no figure numbers. The values of lambda and mu1 are ours, and the
# costs C1, C2 and C3 are not stated.
note: the values of λ and μ₁ are not the paper's
set: {mu2: 0.05}
figures:
  2: {measure: MTSF, sweep: {lambda: "0.01:0.1:46", mu1: "0.05,0.1,0.2"}}
  3: {measure: profit, sweep: {lambda: "0.01:0.1:46", mu1: "0.05,0.1,0.2"}}
