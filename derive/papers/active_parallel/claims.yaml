format: 1
model: active_parallel
note: >-
  Formulas and numbers are as extracted by machine from the published paper, so a discrepancy may be the
  extraction's and not the authors'.
values: {alpha1: 0.5, alpha2: 0.7, beta1: 0.05, beta2: 0.2, delta: 0.1, eta: 0.5, C0: 900000, C1: 100000}
notation: {probability: P}
symbols:
  A(\infty): availability
  B(\infty): busy_period
parts:
  h_1: -(\beta_1 + \beta_2 + \delta)
  h_2: -(\alpha_1 + \beta_1 + \beta_2 + \delta)
  h_3: -(\alpha_2 + \beta_1 + \beta_2 + \delta)
  h_4: -(\alpha_1 + \eta)
  h_5: -(\alpha_1 + \alpha_2)
  h_6: -(\alpha_2 + \eta)
  N_1: >-
    (\alpha_1 + \beta_1 + \beta_2 + \delta)(\alpha_2 + \beta_1 + \beta_2 + \delta) + \beta_1(\alpha_2
    + \beta_1 + \beta_2 + \delta) + \beta_2(\alpha_1 + \beta_1 + \beta_2 + \delta)
  D_1: >-
    \alpha_1 \alpha_2 \delta + 2\alpha_2 \beta_1 \delta + \alpha_1 \beta_1 \delta + \alpha_2 \beta_2 \delta
    + \beta_1^3 + \beta_2^3 + \delta^3 + \alpha_2 \beta_1^2 + 3\beta_1^2 \beta_2 + 3\beta_1^2 \delta
    + 3\beta_1 \beta_2^2 + 3\beta_1 \delta^2 + \alpha_1 \beta_2^2 + 3\beta_2^2 \delta + 3\beta_2 \delta^2
    + \alpha_1 \delta^2 + \alpha_2 \delta^2 + \alpha_1 \beta_1 \beta_2 + \alpha_2 \beta_1 \beta_2
    + 6\beta_1 \beta_2 \delta + 2\alpha_1 \beta_2 \delta
  N_2: >-
    \alpha_1^2 \alpha_2^2 \eta \left(2\alpha_1 \alpha_2 \delta + \alpha_2 \beta_1 \delta
    + \beta_2 \eta \delta + \alpha_1 \delta^2 + \alpha_2 \delta^2 + \alpha_1 \beta_2 \delta
    + \beta_1 \eta \delta + 2\alpha_1 \eta \delta + \alpha_2^2 \delta + \beta_2 \eta^2 + \beta_1 \eta^2
    + \alpha_1 \beta_1 \eta + \alpha_2 \beta_2 \eta \right)
    + \alpha_1 \alpha_2^2 \beta_1 \eta \left(\alpha_1 \eta^2 + \alpha_2 \eta^2 + \beta_1 \eta^2
    + \beta_2 \eta^2 + \alpha_1^2 \eta + 2\alpha_1 \alpha_2 \eta + \alpha_1 \beta_2 \eta
    + \alpha_1 \eta \delta + \alpha_1 \beta_1 \eta + \alpha_2^2 \eta \right)
    + \alpha_1^2 \alpha_2 \beta_2 \eta \left(\alpha_1 \eta^2 + \alpha_2 \eta^2 + \beta_2 \eta^2
    + \beta_1 \eta^2 + \alpha_1^2 \eta + 2\alpha_1 \alpha_2 \eta + \alpha_1 \eta \delta
    + \alpha_1 \beta_2 \eta + \alpha_1 \beta_1 \eta + \alpha_2^2 \eta \right) + \alpha_2 \eta \delta
    + \alpha_2 \beta_2 \eta + \alpha_2 \beta_1 \eta + \alpha_1^2 \alpha_2 + \alpha_1 \alpha_2^2
    + \alpha_1 \alpha_2 \delta + \alpha_1 \alpha_2 \beta_2 + \alpha_1 \alpha_2 \beta_1 + \alpha_2^2 \delta
  D_2: >-
    \alpha_1^4 \beta_2^2 \eta^2 + \alpha_1^3 \beta_2^2 \eta^3 + \alpha_1^4 \alpha_2^3 \eta
    + \alpha_1^3 \alpha_2^2 \delta^3 + \alpha_1^4 \alpha_2^2 \delta^3 + \alpha_1^4 \alpha_2^2 \delta^2
    + 2\alpha_1^3 \alpha_2^3 \delta^2 + \alpha_1^2 \alpha_2^4 \delta^2 + \alpha_1^3 \alpha_2^4 \delta
    + \alpha_1^3 \alpha_2^2 \eta^3 + \alpha_1^2 \beta_2^3 \eta^3 + \alpha_1^2 \alpha_2^3 \eta^3
    + \alpha_2^3 \beta_1^2 \eta^3 + \alpha_2^2 \beta_1^3 \eta^3 + 2\alpha_1^3 \alpha_2 \beta_2 \eta^2 \delta
    + 2\alpha_1^3 \alpha_2 \beta_1 \beta_2 \eta^2 + 4\alpha_1^2 \alpha_2^2 \beta_1 \beta_2 \eta^2
    + \alpha_1^2 \alpha_2 \beta_1^2 \beta_2 \eta^2 + 2\alpha_1^2 \alpha_2^2 \beta_1^2 \eta^2
    + 3\alpha_1^2 \alpha_2^3 \beta_1 \eta^2 + 3\alpha_1^2 \alpha_2^3 \eta^2 \delta
    + 3\alpha_1 \alpha_2^3 \beta_1^2 \eta^2 + \alpha_1 \alpha_2^4 \beta_1 \eta^2
    + \alpha_2^3 \beta_1^2 \eta^2 \delta + 4\alpha_1^3 \alpha_2^3 \eta \delta
    + \alpha_1^3 \alpha_2 \beta_2^2 \eta + 2\alpha_1^4 \alpha_2^2 \eta \delta
    + 2\alpha_1^3 \alpha_2^2 \beta_2 \eta + 3\alpha_1^2 \alpha_2^2 \eta \delta^2
    + 3\alpha_1^3 \alpha_2^2 \eta \delta^2
    + 2\alpha_1^2 \alpha_2^4 \eta \delta \alpha_1 \alpha_2 \beta_1^3 \eta
    + \alpha_1 \alpha_2^4 \beta_1^2 \eta + \alpha_1^4 \alpha_2 \beta_2^2 \eta
    + \alpha_1^4 \alpha_2^2 \beta_2 \eta + 2\alpha_1^3 \alpha_2^3 \beta_2 \eta
    + 2\alpha_1^3 \alpha_2^3 \beta_1 \eta + 2\alpha_1^2 \alpha_2^3 \beta_2 \eta
    + \alpha_1^2 \alpha_2^4 \beta_1 \eta 2\alpha_1 \alpha_2^3 \beta_1 \eta^2 \delta
    + 2\alpha_1 \alpha_2^2 \beta_1^2 \eta^2 \delta + 2\alpha_1 \alpha_2^3 \beta_1 \beta_2 \eta^2
    + \alpha_1^3 \alpha_2^4 \eta + \alpha_1^4 \alpha_2^3 \delta
    + \alpha_1^3 \alpha_2^2 \beta_1 \beta_2 \delta + \alpha_1 \alpha_2^3 \beta_1^2 \beta_2 \eta
    + 2\alpha_1^3 \alpha_2^2 \beta_1 \beta_2 \eta + \alpha_1^2 \alpha_2^2 \beta_1^2 \beta_2 \eta
    + 4\alpha_1^2 \alpha_2^2 \beta_1 \eta^2 \delta + 2\alpha_1^3 \alpha_2^3 \beta_1 \delta
    + \alpha_1^2 \alpha_2^3 \beta_1^2 \delta + \alpha_1^2 \alpha_2^4 \beta_1 \delta
    + \alpha_1^3 \alpha_2 \beta_2 \eta^3 + 2\alpha_1^2 \alpha_2 \beta_2^2 \eta^3
    + \alpha_1^2 \beta_1 \beta_2^2 \eta^3 + 2\alpha_1^2 \alpha_2^2 \beta_2 \eta^3
    + 2\alpha_1^2 \alpha_2^2 \beta_1 \eta^3 + \alpha_1 \alpha_2^3 \beta_1 \eta^3
    + \alpha_1^2 \alpha_2^3 \beta_1 \beta_2 \delta + 2\alpha_1^2 \alpha_2 \beta_1 \beta_2 \eta^3
    + \alpha_1 \alpha_2 \beta_1 \beta_2^2 \eta^3 + \alpha_1 \alpha_2 \beta_1^2 \beta_2 \eta^3
    + 2\alpha_1 \alpha_2^2 \beta_1 \beta_2 \eta^3 + 2\alpha_1 \alpha_2^2 \beta_1^2 \eta^3
    + \alpha_2^2 \beta_1^2 \beta_2 \eta^3 + \alpha_2^3 \beta_2^2 \beta_2 \eta^2
    + 3\alpha_1^3 \alpha_2^2 \eta^2 \delta + \alpha_1 \alpha_2^2 \beta_1^2 \eta^2
    + \alpha_1^4 \alpha_2 \beta_2 \eta^2 + \alpha_1^3 \beta_1 \beta_2^2 \eta^2
    + 3\alpha_1^3 \alpha_2 \beta_2^2 \eta^2 + 2\alpha_1^2 \alpha_2^3 \beta_2 \eta^2
    + \alpha_1^2 \alpha_2 \beta_2^3 \eta^2 + \alpha_1^3 \beta_2^2 \eta^2 \delta
    + 3\alpha_1^3 \alpha_2^2 \beta_2 \eta^2 + 2\alpha_1^3 \alpha_2^2 \beta_1 \eta^2
    + 2\alpha_1^2 \alpha_2^2 \beta_2^2 \eta^2 + 2\alpha_1^2 \alpha_2 \beta_2^2 \eta^2 \delta
    + 4\alpha_1^2 \alpha_2^2 \beta_2 \eta^2 \delta + 2\alpha_1^2 \alpha_2 \beta_1 \beta_2 \eta^2 \delta
    + 2\alpha_1 \alpha_2^2 \beta_1 \beta_2 \eta^2 \delta + 2\alpha_1 \alpha_2^2 \beta_1^2 \beta_2 \eta^2
    + 2\alpha_1^2 \alpha_2 \beta_1 \beta_2^2 \eta^2 + \alpha_1 \alpha_2^2 \beta_1 \beta_2^2 \eta^2
    + \alpha_1^3 \beta_2^3 \eta^2 + \alpha_1^4 \alpha_2^2 \eta^2 + 2\alpha_1^3 \alpha_2^3 \eta^2
    + \alpha_2^3 \beta_1^3 \eta^2 + \alpha_2^4 \beta_1^2 \eta^2 + \alpha_1^2 \alpha_2^4 \eta^2
    + 2\alpha_1^3 \alpha_2^3 \beta_1 \delta + \alpha_1^2 \alpha_2^3 \beta_1^2 \delta
    + \alpha_1^2 \alpha_2^4 \beta_1 \delta + \alpha_1^3 \alpha_2 \beta_2 \eta^3
    + 2\alpha_1^2 \alpha_2 \beta_2^2 \eta^3 + 2\alpha_1^2 \alpha_2^2 \beta_2 \eta^3
    + 2\alpha_1^2 \alpha_2^2 \beta_1 \eta^3 + \alpha_1 \alpha_2^3 \beta_1 \eta^3
    + \alpha_1^2 \alpha_2^3 \beta_1 \beta_2 \delta + 2\alpha_1^2 \alpha_2 \beta_1 \beta_2 \eta^3
    + \alpha_1 \alpha_2 \beta_1 \beta_2^2 \eta^3 + \alpha_1 \alpha_2 \beta_1^2 \beta_2 \eta^3
    + 2\alpha_1 \alpha_2^2 \beta_1 \beta_2 \eta^3 + 2\alpha_1 \alpha_2^2 \beta_1^2 \eta^3
    + \alpha_2^2 \beta_1^2 \beta_2 \eta^3 + \alpha_2^3 \beta_2^2 \beta_2 \eta^2
    + 3\alpha_1^3 \alpha_2^2 \eta^2 \delta + \alpha_1 \alpha_2^2 \beta_1^3 \eta^2
    + \alpha_1^4 \alpha_2 \beta_2 \eta^2 + \alpha_1^3 \beta_1 \beta_2^2 \eta^2
    + 3\alpha_1^3 \alpha_2 \beta_2^2 \eta^2 + 2\alpha_1^2 \alpha_2^3 \beta_2 \eta^2
    + \alpha_1^2 \alpha_2 \beta_2^3 \eta^2 + \alpha_1^3 \beta_2^2 \eta^2 \delta
    + 3\alpha_1^3 \alpha_2^2 \beta_2 \eta^2 + 2\alpha_1^3 \alpha_2^2 \beta_1 \eta^2
    + 2\alpha_1^2 \alpha_2^2 \beta_2^2 \eta^2 + 2\alpha_1^2 \alpha_2 \beta_2^2 \eta^2 \delta
    + 4\alpha_1^2 \alpha_2^2 \beta_2 \eta^2 \delta + 2\alpha_1^2 \alpha_2 \beta_1 \beta_2 \eta^2 \delta
    + 2\alpha_1 \alpha_2^2 \beta_1 \beta_2 \eta^2 \delta + 2\alpha_1 \alpha_2^2 \beta_1^2 \beta_2 \eta^2
    + 2\alpha_1^2 \alpha_2 \beta_1 \beta_2^2 \eta^2 + \alpha_1 \alpha_2^2 \beta_1 \beta_2^2 \eta^2
    + \alpha_1^3 \beta_2^3 \eta^2 + \alpha_1^4 \alpha_2^2 \eta^2 + 2\alpha_1^3 \alpha_2^3 \eta^2
    + \alpha_2^3 \beta_1^3 \eta^2 + \alpha_2^4 \beta_1^2 \eta^2 + \alpha_1^2 \alpha_2^4 \eta^2
    + \alpha_1^2 \beta_1 \beta_2^2 \eta^3
  N_3: >-
    \alpha_1^4 \beta_2^2 \eta^2 + \alpha_1^3 \beta_2^2 \eta^3 + \alpha_1^4 \alpha_2^3 \eta
    + \alpha_1^3 \alpha_2^2 \delta^3 + \alpha_1^2 \alpha_2^2 \delta^3 + \alpha_1^4 \alpha_2^2 \delta^2
    + 2\alpha_1^3 \alpha_2^3 \delta^2 + \alpha_1^2 \alpha_2^4 \delta^2 + \alpha_1^3 \alpha_2^4 \delta
    + \alpha_1^3 \alpha_2^2 \eta^3 + \alpha_1^2 \beta_2^3 \eta^3 + \alpha_1^2 \alpha_2^3 \eta^3
    + \alpha_2^3 \beta_1^2 \eta^3 + \alpha_2^2 \beta_1^3 \eta^3 + 2\alpha_1^3 \alpha_2 \beta_1 \eta^2 \delta
    + 2\alpha_1^3 \alpha_2 \beta_1 \beta_2 \eta^2 + 4\alpha_1^2 \alpha_2^2 \beta_1 \beta_2 \eta^2
    + \alpha_1^2 \alpha_2 \beta_1^2 \beta_2 \eta^2 + 2\alpha_1^2 \alpha_2^2 \beta_1^2 \eta^2
    + 3\alpha_1^2 \alpha_2^3 \beta_1 \eta^2 + 3\alpha_1^2 \alpha_2^2 \eta^2 \delta
    + 3\alpha_1 \alpha_2^3 \beta_1^2 \eta^2 + \alpha_1 \alpha_2^4 \beta_1 \eta^2
    + \alpha_2^3 \beta_1^2 \eta^2 \delta + 4\alpha_1^3 \alpha_2^2 \eta \delta
    + \alpha_1^3 \alpha_2 \beta_2^3 \eta + 2\alpha_1^4 \alpha_2^2 \eta \delta
    + 2\alpha_1^3 \alpha_2^2 \beta_2^2 \eta + 3\alpha_1^2 \alpha_2^3 \eta \delta^2
    + 3\alpha_1^3 \alpha_2^2 \eta \delta^2 + 2\alpha_1^2 \alpha_2^4 \eta \delta
    + \alpha_1 \alpha_2^3 \beta_1^3 \eta + \alpha_1 \alpha_2^4 \beta_1^2 \eta
    + \alpha_1^4 \alpha_2 \beta_2^2 \eta + \alpha_1^4 \alpha_2^2 \beta_2 \eta
    + 2\alpha_1^3 \alpha_2^3 \beta_2 \eta + 2\alpha_1^3 \alpha_2^3 \beta_1 \eta
    + 2\alpha_1^2 \alpha_2^3 \beta_2^2 \eta + \alpha_1^2 \alpha_2^4 \beta_1 \eta
    + 4\alpha_1^2 \alpha_2^2 \beta_1 \eta^2 \delta + 2\alpha_1 \alpha_2^3 \beta_1 \eta^2 \delta
    + 2\alpha_1 \alpha_2^2 \beta_1^2 \eta^2 \delta + 2\alpha_1 \alpha_2^3 \beta_1 \beta_2 \eta^2
    + \alpha_1^3 \alpha_2^4 \eta + \alpha_1^4 \alpha_2^3 \delta
    + \alpha_1^3 \alpha_2^2 \beta_1 \beta_2 \delta + \alpha_1 \alpha_2^3 \beta_1^2 \beta_2 \eta
    + 2\alpha_1^3 \alpha_2^2 \beta_1 \beta_2 \eta + \alpha_1^2 \alpha_2^2 \beta_1^2 \beta_2 \eta
    + \alpha_1^3 \alpha_2 \beta_2 \eta \delta^2 + 2\alpha_1^2 \alpha_2^2 \beta_2 \eta \delta^2
    + 2\alpha_1^2 \alpha_2^2 \beta_1 \eta \delta^2 + \alpha_1^2 \alpha_2^2 \beta_1 \beta_2^2 \eta
    + \alpha_1^4 \alpha_2 \beta_2 \eta \delta + 5\alpha_1^3 \alpha_2^2 \beta_2 \eta \delta
    + 3\alpha_1^3 \alpha_2^2 \beta_1 \eta \delta + 2\alpha_1^2 \alpha_2^2 \beta_2^2 \eta \delta
    + 2\alpha_1^2 \alpha_2^2 \beta_1^2 \eta \delta + 2\alpha_1^3 \alpha_2 \beta_2^2 \eta \delta
    + \alpha_1^3 \alpha_2 \beta_1 \beta_2 \eta \delta + 4\alpha_1^2 \alpha_2^2 \beta_1 \beta_2 \eta \delta
    + 5\alpha_1^2 \alpha_2^3 \beta_1 \eta \delta + \alpha_1 \alpha_2^3 \beta_1 \eta \delta^2
    + \alpha_1 \alpha_2^4 \beta_1 \eta \delta + 2\alpha_1 \alpha_2^3 \beta_1^2 \eta \delta
    + \alpha_1^3 \alpha_2 \beta_1 \beta_2^2 \eta + \alpha_1 \alpha_2^3 \beta_1 \beta_2 \eta \delta
    + 3\alpha_1^2 \alpha_2^3 \beta_2 \eta \delta + 2\alpha_1^2 \alpha_2^3 \beta_1 \beta_2 \eta
    + 2\alpha_1^3 \alpha_2^2 \beta_2 \delta^2 + \alpha_1^3 \alpha_2^2 \beta_1 \delta^2
    + \alpha_1^2 \alpha_2^3 \beta_2 \delta^2 + 2\alpha_1^2 \alpha_2^3 \beta_1 \delta^2
    + \alpha_1^4 \alpha_2^2 \beta_2 \delta + \alpha_1^3 \alpha_2^2 \beta_2^2 \delta
    + 2\alpha_1^3 \alpha_2^3 \beta_2 \delta + 2\alpha_1^3 \alpha_2^3 \beta_1 \delta
    + \alpha_1^2 \alpha_2^3 \beta_1^2 \delta + \alpha_1^2 \alpha_2^4 \beta_1 \delta
    + \alpha_1^3 \alpha_2 \beta_2 \eta^3 + 2\alpha_1^2 \alpha_2 \beta_2^2 \eta^3
    + \alpha_1^2 \beta_1 \beta_2^2 \eta^3 + 2\alpha_1^2 \alpha_2^2 \beta_2 \eta^3
    + 2\alpha_1^2 \alpha_2^2 \beta_1 \eta^3 + \alpha_1 \alpha_2^3 \beta_1 \eta^3
    + \alpha_1^2 \alpha_2^3 \beta_1 \beta_2 \delta
    + 2\alpha_1^2 \alpha_2 \beta_1 \beta_2 \eta^3 \beta_1^2 \eta^3
    + \alpha_1 \alpha_2 \beta_1 \beta_2^2 \eta^3 + \alpha_1 \alpha_2 \beta_1^2 \beta_2 \eta^3
    + 2\alpha_1 \alpha_2^2 \beta_1 \beta_2 \eta^3 + 2\alpha_1 \alpha_2^2
    + \alpha_2^2 \beta_1^2 \beta_2 \eta^3 + \alpha_2^3 \beta_2^2 \beta_2 \eta^2
    + 3\alpha_1^3 \alpha_2^2 \eta^2 \delta + \alpha_1 \alpha_2^2 \beta_1^3 \eta^2
    + \alpha_1^4 \alpha_2 \beta_2 \eta^2 + \alpha_1^3 \beta_1 \beta_2^2 \eta^2
    + 3\alpha_1^3 \alpha_2 \beta_2^2 \eta^2 + 2\alpha_1^2 \alpha_2^3 \beta_2 \eta^2
    + \alpha_1^2 \alpha_2 \beta_2^2 \eta^2 + \alpha_1^3 \beta_2^2 \eta^2 \delta
    + 3\alpha_1^3 \alpha_2^2 \beta_2 \eta^2 + 2\alpha_1^3 \alpha_2^2 \beta_1 \eta^2
    + 2\alpha_1^2 \alpha_2^2 \beta_2^2 \eta^2 + 2\alpha_1^2 \alpha_2 \beta_2^2 \eta^2 \delta
    + 4\alpha_1^2 \alpha_2^2 \beta_2 \eta^2 \delta + 2\alpha_1^2 \alpha_2 \beta_1 \beta_2 \eta^2 \delta
    + 2\alpha_1 \alpha_2^2 \beta_1 \beta_2 \eta^2 \delta + 2\alpha_1 \alpha_2^2 \beta_1^2 \beta_2 \eta^2
    + 2\alpha_1^2 \alpha_2 \beta_1 \beta_2^2 \eta^2 + \alpha_1 \alpha_2^2 \beta_1 \beta_2^2 \eta^2
    + \alpha_1^3 \beta_2^3 \eta^2 + \alpha_1^4 \alpha_2^2 \eta^2 + 2\alpha_1^3 \alpha_2^3 \eta^2
    + \alpha_2^3 \beta_1^3 \eta^2 + \alpha_2^4 \beta_1^2 \eta^2 + \alpha_1^2 \alpha_2^4 \eta^2
claims:
  - section: Kolmogorov equations (1) and their matrices
    claims:
      - id: (1) P0
        kolmogorov: >-
          \frac{dP_0(t)}{dt} = -(\beta_1 + \beta_2 + \delta)P_0(t) + \alpha_1 P_1(t) + \alpha_2 P_2(t) +
          \eta P_3(t)
      - id: (1) P1
        kolmogorov: >-
          \frac{dP_1(t)}{dt} = -(\alpha_1 + \beta_1 + \beta_2 + \delta)P_1(t) + \beta_1 P_0(t) + \eta P_4(t)
          + \alpha_1 P_5(t) + \alpha_2 P_6(t)
      - id: (1) P2
        kolmogorov: >-
          \frac{dP_2(t)}{dt} = -(\alpha_2 + \beta_1 + \beta_2 + \delta)P_2(t) + \beta_2 P_0(t) + \alpha_1
          P_6(t) + \eta P_7(t) + \alpha_2 P_8(t)
      - id: (1) P3
        kolmogorov: \frac{dP_3(t)}{dt} = -\eta P_3(t) + \delta P_0(t) + \alpha_1 P_4(t) + \alpha_2 P_7(t)
      - id: (1) P4
        kolmogorov: \frac{dP_4(t)}{dt} = -(\alpha_1 + \eta)P_4(t) + \delta P_1(t)
      - id: (1) P5
        kolmogorov: \frac{dP_5(t)}{dt} = -\alpha_1 P_5(t) + \beta_1 P_1(t)
      - id: (1) P6
        kolmogorov: \frac{dP_6(t)}{dt} = -(\alpha_1 + \alpha_2)P_6(t) + \beta_2 P_1(t) + \beta_1 P_2(t)
      - id: (1) P7
        kolmogorov: \frac{dP_7(t)}{dt} = -(\alpha_2 + \eta)P_7(t) + \delta P_2(t)
      - id: (1) P8
        kolmogorov: \frac{dP_8(t)}{dt} = -\alpha_2 P_8(t) + \beta_2 P_2(t)
      - id: (2) A
        generator: |
          \begin{bmatrix}
          h_1 & \alpha_1 & \alpha_2 & \eta & 0 & 0 & 0 & 0 & 0 \\
          \beta_1 & h_2 & 0 & 0 & \eta & \alpha_1 & \alpha_2 & 0 & 0 \\
          \beta_2 & 0 & h_3 & 0 & 0 & 0 & \alpha_1 & \eta & \alpha_2 \\
          \delta & 0 & 0 & -\eta & \alpha_1 & 0 & 0 & \alpha_2 & 0 \\
          0 & \delta & 0 & 0 & h_4 & 0 & 0 & 0 & 0 \\
          0 & \beta_1 & 0 & 0 & 0 & -\alpha_1 & 0 & 0 & 0 \\
          0 & \beta_2 & \beta_1 & 0 & 0 & 0 & h_5 & 0 & 0 \\
          0 & 0 & \delta & 0 & 0 & 0 & 0 & h_6 & 0 \\
          0 & 0 & \beta_2 & 0 & 0 & 0 & 0 & 0 & -\alpha_2
          \end{bmatrix}
      - id: (3) Q
        generator: |
          \begin{bmatrix}
          -(\beta_1 + \beta_2 + \delta) & \beta_1 & \beta_2 \\
          \alpha_1 & -(\alpha_1 + \beta_1 + \beta_2 + \delta) & 0 \\
          \alpha_2 & 0 & -(\alpha_2 + \beta_1 + \beta_2 + \delta)
          \end{bmatrix}
  - section: Measures
    claims:
      - id: N1/D1
        measure: MTSF
        formula: \frac{N_1}{D_1}
      - id: (4)
        measure: availability
        formula: P_0(\infty) + P_1(\infty) + P_2(\infty)
      - id: (6)
        note: The dots are written as a sum.
        balance: \sum_{i=0}^{8} P_i = 1
      - id: N2/D2
        measure: availability
        formula: \frac{N_2}{D_2}
      - id: (7)
        measure: busy_period
        formula: 1 - P_0(\infty)
      - id: N3/D2
        measure: busy_period
        formula: \frac{N_3}{D_2}
      - id: (8)
        measure: profit
        formula: C_0A(\infty) - C_1B(\infty)
  - section: Not checked
    claims:
      - id: Figures 1 to 17
        unreadable: The figures were lost in extraction.
