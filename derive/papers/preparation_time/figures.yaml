# The mean times are those of the paper's tables 3 and 4.
parameters:
  theta1: mean failure time
  theta2: mean repair time
  theta3: mean preparation time
set: {theta1: 600, lambda: 1/theta1, mu: 1/theta2, gamma: 1/theta3}
figures:
  2: {measure: availability, sweep: {theta2: "200:800:31", theta3: "70,80,90,100"}}
  3: {measure: availability, sweep: {theta3: "70:100:16", theta2: "200:800:7"}}
