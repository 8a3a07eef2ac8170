format: 1
model: preparation_time
note: >-
  Formulas and numbers are as extracted by machine from the published paper, so a discrepancy may be the
  extraction's and not the authors'.
constants: {n: 3}
notation: {probability: p}
states:
  00: (0,0)
  10: (1,0)
  20: (2,0)
  30: (3,0)
  01: (0,1)
  11: (1,1)
  21: (2,1)
  31: (3,1)
symbols:
  \theta_1: 1/lambda
  \theta_2: 1/mu
  \theta_3: 1/gamma
claims:
  - section: Transitions
    claims:
      - id: Table 1
        note: >-
          Its four rules are written out for n = 3. The repair that it lists for i = 0 is left out, since it
          leads to no state.
        transitions: |
          From; To; Rate
          (0, 0); (1, 0); (n - 0)\lambda
          (1, 0); (2, 0); (n - 1)\lambda
          (2, 0); (3, 0); (n - 2)\lambda
          (1, 0); (0, 0); \mu
          (2, 0); (1, 0); \mu
          (3, 0); (2, 0); \mu
          (0, 1); (0, 0); \gamma
          (1, 1); (1, 0); \gamma
          (2, 1); (2, 0); \gamma
          (3, 1); (3, 0); \gamma
          (0, 1); (1, 1); (n - 0)\lambda
          (1, 1); (2, 1); (n - 1)\lambda
          (2, 1); (3, 1); (n - 2)\lambda
      - id: Table 2
        transitions: |
          From; To; Rate
          (0, 0); (1, 0); 3\lambda
          (0, 1); (0, 0); \gamma
          (1, 0); (2, 0); 2\lambda
          (1, 0); (0, 1); \mu
          (0, 0); (1, 0); 3\lambda
          (1, 1); (1, 0); \gamma
          (2, 0); (3, 0); \lambda
          (2, 0); (1, 1); \mu
          (1, 0); (2, 0); 2\lambda
          (2, 1); (2, 0); \gamma
          (3, 0); (2, 1); 3\mu
          (2, 0); (3, 0); \lambda
  - section: Kolmogorov equations
    claims:
      - id: (1)
        kolmogorov: p'_{00}(t) = -3\lambda p_{00}(t) + \gamma p_{01}(t)
      - id: (2)
        kolmogorov: p'_{10}(t) = -(2\lambda + \mu)p_{10}(t) + 3\lambda p_{00}(t) + \gamma p_{11}(t)
      - id: (3)
        kolmogorov: p'_{20}(t) = -(\lambda + \mu)p_{20}(t) + 2\lambda p_{10}(t) + \gamma p_{21}(t)
      - id: (4)
        kolmogorov: p'_{30}(t) = -\mu p_{30}(t) + \lambda p_{20}(t) + \gamma p_{31}(t)
      - id: (5)
        kolmogorov: p'_{01}(t) = -(3\lambda + \gamma)p_{01}(t) + \mu p_{10}(t)
      - id: (6)
        kolmogorov: p'_{11}(t) = -(2\lambda + \gamma)p_{11}(t) + 3\lambda p_{01}(t) + \mu p_{20}(t)
      - id: (7)
        kolmogorov: p'_{21}(t) = -(\lambda + \gamma)p_{21}(t) + 2\lambda p_{11}(t) + \mu p_{30}(t)
      - id: (8)
        kolmogorov: p'_{31}(t) = -\gamma p_{31}(t) + \lambda p_{21}(t)
  - section: Balance equations and availability
    claims:
      - id: (10)
        balance: 3\lambda p_{00} = \gamma p_{01}
      - id: (11)
        balance: (2\lambda + \mu)p_{10} = 3\lambda p_{00} + \gamma p_{11}
      - id: (12)
        balance: (\lambda + \mu)p_{20} = 2\lambda p_{10} + \gamma p_{21}
      - id: (13)
        balance: \mu p_{30} = \lambda p_{20} + \gamma p_{31}
      - id: (14)
        balance: (3\lambda + \gamma)p_{01} = \mu p_{10}
      - id: (15)
        balance: (2\lambda + \gamma)p_{11} = 3\lambda p_{01} + \mu p_{20}
      - id: (16)
        balance: (\lambda + \gamma)p_{21} = 2\lambda p_{11} + \mu p_{30}
      - id: (17)
        balance: \gamma p_{31} = \lambda p_{21}
      - id: (18)
        measure: availability
        formula: A_{\infty} = \sum_{n=0}^2 (p_{n0} + p_{n1})
  - section: Confidence limits
    note: >-
      θ1, θ2 and θ3 are the mean failure, repair and preparation times, and n is the sample size. One unit in
      the last digit is allowed for rounding.
    measure: availability
    values: {\theta_1: 600}
    tolerance: 0.0001
    claims:
      - id: Table 3, first low limit
        values: {\theta_2: 200, \theta_3: 70}
        samples: 100
        level: 95%
        limit: low
        number: 0.8499
      - id: Table 3, first high limit
        values: {\theta_2: 200, \theta_3: 70}
        samples: 100
        level: 95%
        limit: high
        number: 0.9509
      - id: Table 3
        level: 95%
        columns: {n: samples}
        table: table3.csv
      - id: Table 4
        level: 99%
        columns: {n: samples}
        table: table4.csv
  - section: Not checked
    claims:
      - id: Figures 1 to 3
        unreadable: The figures were lost in extraction.
