format: 1
model: two_phase_repair
note: >-
  Formulas and numbers are as extracted by machine from the published paper, so a discrepancy may be the
  extraction's and not the authors'. The text came through character recognition and is badly damaged. In the
  recursive relations the terms can be counted, but most subscripts are lost and are filled in from the
  model's diagram, so only a missing or an extra term can show there.
notation: {sojourn: m}
claims:
  - section: Transition probabilities (1) and sojourn times (2)
    parts:
      A_1: 2\lambda + \mu_1
      A_2: 2\lambda + \mu_2
    claims:
      - id: p01
        equation: p_{01} = 1
      - id: p13
        equation: p_{13} = \frac{2\lambda}{A_1}
      - id: p24
        equation: p_{24} = \frac{2\lambda}{A_2}
      - id: p56
        equation: p_{56} = 1
      - id: p9,10
        equation: p_{9,10} = 1
      - id: m0
        equation: m_0 = \frac{1}{3\lambda}
      - id: m1
        equation: m_1 = \frac{1}{A_1}
  - section: Time to failure
    measure: MTSF
    claims:
      - id: (4)
        recursion: \pi_0(t) = Q_{01}(t) [s] \pi_1(t)
      - id: (5)
        recursion: \pi_1(t) = Q_{12}(t) [s] \pi_2(t) + Q_{13}(t) [s] \pi_3(t)
      - id: (6)
        recursion: \pi_2(t) = Q_{20}(t) [s] \pi_0(t) + Q_{24}(t) [s] \pi_4(t)
      - id: (7)
        recursion: \pi_3(t) = Q_{34}(t) [s] \pi_4(t) + Q_{35}(t)
      - id: (8)
        recursion: \pi_4(t) = Q_{41}(t) [s] \pi_1(t) + Q_{46}(t) + Q_{47}(t) [s] \pi_7(t)
      - id: (9)
        recursion: \pi_7(t) = Q_{72}(t) [s] \pi_2(t) + Q_{78}(t)
      - id: (10)
        recursion: \pi_{10}(t) = Q_{10,2}(t) [s] \pi_2(t) + Q_{10,8}(t)
      - id: (12) D1(0)
        note: This is the best reading of a damaged line.
        denominator: >-
          1 - p_{12} p_{20} - p_{12} p_{24} p_{41} - p_{24} p_{47} p_{72} - p_{13} p_{34} p_{41} - p_{13}
          p_{20} p_{34} p_{47} p_{72}
  - section: Recursive relations for availability
    measure: availability
    claims:
      - id: (16)
        recursion: A_0(t) = q_{01}(t) © A_1(t) + M_0(t)
      - id: (17)
        recursion: A_1(t) = q_{12}(t) © A_2(t) + q_{13}(t) © A_3(t) + M_1(t)
      - id: (18)
        recursion: A_2(t) = q_{20}(t) © A_0(t) + q_{24}(t) © A_4(t) + M_2(t)
      - id: (19)
        recursion: A_3(t) = q_{34}(t) © A_4(t) + q_{35}(t) © A_5(t) + M_3(t)
      - id: (20)
        recursion: A_4(t) = q_{41}(t) © A_1(t) + q_{46}(t) © A_6(t) + q_{47}(t) © A_7(t) + M_4(t)
      - id: (21)
        recursion: A_5(t) = q_{56}(t) © A_6(t)
      - id: (22)
        recursion: A_6(t) = q_{68}(t) © A_8(t)
      - id: (23)
        recursion: A_7(t) = q_{72}(t) © A_2(t) + q_{78}(t) © A_8(t) + M_7(t)
      - id: (24)
        recursion: A_8(t) = q_{84}(t) © A_4(t)
      - id: (25)
        recursion: A_9(t) = q_{9,10}(t) © A_{10}(t)
      - id: (26)
        recursion: A_{10}(t) = q_{10,2}(t) © A_2(t) + q_{10,8}(t) © A_8(t) + M_{10}(t)
  - section: Busy period in phase I
    measure: busy_phase1
    claims:
      - id: (30) W1
        initial: S1
        measure: survival(not S1, t)
        formula: e^{-(2\lambda + \mu_1)t}
      - id: (30) W5
        initial: S5
        measure: survival(not S5, t)
        formula: e^{-\mu_1 t}
      - id: (31)
        recursion: B^1_0(t) = q_{01}(t) © B^1_1(t)
      - id: (32)
        recursion: B^1_1(t) = q_{12}(t) © B^1_2(t) + q_{13}(t) © B^1_3(t) + W_1(t)
      - id: (33)
        recursion: B^1_2(t) = q_{20}(t) © B^1_0(t) + q_{24}(t) © B^1_4(t)
      - id: (34)
        recursion: B^1_3(t) = q_{34}(t) © B^1_4(t) + q_{35}(t) © B^1_5(t) + W_3(t)
      - id: (35)
        recursion: B^1_4(t) = q_{41}(t) © B^1_1(t) + q_{46}(t) © B^1_6(t) + q_{47}(t) © B^1_7(t) + W_4(t)
      - id: (36)
        recursion: B^1_5(t) = q_{56}(t) © B^1_6(t) + W_5(t)
      - id: (37)
        recursion: B^1_6(t) = q_{68}(t) © B^1_8(t) + W_6(t)
      - id: (38)
        recursion: B^1_7(t) = q_{72}(t) © B^1_2(t) + q_{78}(t) © B^1_8(t)
      - id: (39)
        recursion: B^1_8(t) = q_{84}(t) © B^1_4(t) + W_8(t)
      - id: (40)
        recursion: B^1_9(t) = q_{9,10}(t) © B^1_{10}(t)
      - id: (41)
        recursion: B^1_{10}(t) = q_{10,2}(t) © B^1_2(t) + q_{10,8}(t) © B^1_8(t)
  - section: Not checked
    claims:
      - id: rest of (1) and (2)
        unreadable: Numerators, denominators and subscripts are lost or run together.
      - id: (12) N1(0), (13)
        unreadable: Most subscripts in the numerator of the MTSF are lost.
      - id: (15), rest of (30)
        unreadable: The exponents of M_i(t) and of the other W_i(t) are lost or damaged.
      - id: (28), (29)
        unreadable: Most subscripts in N2(0) and D2'(0), the availability, are lost.
      - id: (43), (44)
        unreadable: Most subscripts in N3(0) and N4(0), the busy periods, are lost.
      - id: (45)
        unreadable: The symbols in the profit are lost.
      - id: (48)
        unreadable: The variance of the estimated availability is lost.
      - id: Figures
        unreadable: The state diagram and the curves were lost in extraction.
