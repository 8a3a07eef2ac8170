# Claims on a parallel pair with lambda = 0.01 and mu = 0.5. MTSF = (3 lambda + mu)/(2 lambda^2) = 2650,
# and the availability is 1300/1301. Most doubtful claims are followed by a misprint of the same shape.

# Scales
- {right: undecided, says: in per cent, measure: availability, number: "99.92"}
- {right: different, measure: availability, number: "99.29"}
- {right: different, measure: MTSF, number: "265000"}
- {right: undecided, says: in per cent, table: "lambda, availability, MTSF\n0.01, 99.92, 2650\n0.1, 94.59, 40"}
- {right: different, table: "lambda, availability\n0.01, 99.92\n0.1, 0.9459"}
- {right: different, says: "0.1, MTSF", table: "lambda, availability, MTSF\n0.01, 99.92, 2650\n0.1, 94.59, 41"}
- {right: undecided, says: thousands, measure: MTSF, number: "2.650"}

# Units of time
- {right: undecided, says: in hours, table: "lambda, MTSF days\n0.01, 110.4"}
- {right: undecided, says: (MTSF)/24, measure: MTSF, number: 110.4 days}
- {right: equal, measure: MTSF/24, number: 110.4 days}
- {right: different, measure: MTSF, number: 101.4 days}
- {right: different, measure: MTSF, number: "110.4"}
- {right: undecided, says: in hours, measure: failure_frequency, number: 3.37 per year}
- {right: undecided, says: in hours, table: "lambda, MTSF (days)\n0.01, 110.4\n0.1, 1.67"}
- {right: different, table: "lambda, MTSF (days)\n0.01, 110.4\n0.1, 1.76"}
- {right: undecided, says: in hours, table: "MTSF in years\nlambda, MTSF, availability\n0.01, 0.3025, 0.9992"}
- {right: undecided, says: in hours, table: "lambda (per day), MTSF (days)\n0.24, 110.4"}
- {right: undecided, says: in hours, table: "lambda (per year), availability\n87.6, 0.99923"}
- {right: undecided, says: in hours, table: "t (days), reliability\n100, 0.404"}
- {right: undecided, says: in hours, table: "Reliability at t = 100 days\nlambda, reliability\n0.01, 0.404"}
- {right: undecided, says: days and hours, table: "MTSF in days\nlambda (per hour), MTSF\n0.01, 2650"}

# Digits
- {right: different, table: "lambda, MTSF\n0.255, 9.70"}
- {right: undecided, says: 3 significant, measure: MTSF, values: {lambda: 0.003}, number: "28300"}
- {right: different, measure: MTSF, values: {lambda: 0.003}, number: "28400"}
- {right: different, measure: MTSF, values: {lambda: 0.003}, number: "28270"}
- {right: different, measure: MTSF, number: "3000"}
- {right: undecided, measure: MTSF, number: ≈ 3000}
- {right: undecided, measure: MTSF, number: ≈ 2700}
- {right: undecided, says: in hours and to 2, measure: MTSF, values: {lambda: 0.003}, number: 1200 days}
- {right: undecided, table: "lambda, MTSF\n0.003, 28300\n0.01, 2650\n0.1, 40"}
- {right: different, table: "lambda, MTSF\n0.003, 28300\n0.007, 5316"}
- {right: undecided, measure: MTSF, values: {lambda: 0.003}, number: "28277.777777777700"}
- {right: undecided, says: doubles, measure: MTSF, values: {lambda: 0.003}, number: "28277.777777777781"}
- {right: undecided, says: 10 significant, measure: MTSF, values: {lambda: 0.003}, number: "28277.77778000"}
- {right: different, measure: MTSF, values: {lambda: 0.003}, number: "28277.77787000"}
- {right: different, measure: availability, number: "1.000000"}
- {right: different, measure: availability, number: "0.9990"}
- {right: undecided, says: 0.0333 is 1/30, table: "lambda, MTSF\n0.01, 2650\n0.0333, 270.0"}
- {right: different, table: "lambda, MTSF\n0.01, 2650\n0.0333, 271.0"}
- {right: refused, says: must be a number, table: "lambda, MTSF\n0.01, 2650¹"}
- {right: refused, says: must be a number, table: "lambda, MTSF\n0.01², 2650"}

# Measures
- {right: different, table: "lambda, MTTF, 2 lambda\n0.01, 2651, 0.02"}
- {right: undecided, says: in hours, table: "Rates per day\nlambda, availability\n0.24, 0.99923"}
- {right: undecided, says: point_availability, table: "t, Availability\n0, 1\n1, 0.9999"}
- {right: undecided, says: point_availability, table: "t, Availability\n1, 0.9992"}
- {right: undecided, says: point_availability, measure: availability, values: {t: 1}, number: "0.9999"}
- {right: equal, measure: availability, values: {t: 1}, number: "0.9992"}
- {right: undecided, says: point_availability, table: "t, reliability, availability\n1, 0.9999, 0.9999"}
- {right: different, table: "t, reliability, availability\n1, 0.9999, 0.9899"}
- {right: undecided, says: 1/lambda, table: "lambda, MTTF, MTSF\n0.01, 100, 2650\n0.1, 10, 40"}
- {right: different, table: "lambda, MTTF, MTSF\n0.01, 100, 2650\n0.1, 10, 41"}
- {right: undecided, says: is an input, table: "mu, MTTF, availability\n0.5, 100, 0.9992\n0.5, 10, 0.9459"}
- {right: undecided, says: same values, table: ", Model A, Model B\nlambda, MTSF, MTSF\n0.01, 2650, 5100"}
- {right: undecided, says: same values, table: "Case, MTSF\n1, 40\n2, 65"}
- {right: different, table: "lambda, MTSF\n0.01, 2650\n0.1, 40\n0.1, 13.75"}
- {right: undecided, says: estimates, table: "samples, MTSF\n10, 2711\n100, 2661"}

# Confidence limits. The mean 1/(2 lambda) = 50 has the standard error 5 with 100 samples.
- {right: undecided, says: z rounded, measure: 1/(2 lambda), samples: 100, level: 99%, limit: high, number: "62.90"}
- {right: different, measure: 1/(2 lambda), samples: 100, level: 99%, limit: high, number: "62.80"}
- {right: undecided, says: cut off, measure: availability, samples: 2, level: 95%, limit: high, number: "1.0000"}
- {right: different, measure: availability, samples: 200, level: 95%, limit: high, number: "1.0000"}

# Words around the table
- {right: different, table: "lambda, MTSF\n0.01, 2650\n# mu = 0.25"}
- {right: equal, table: "lambda, MTSF\n0.01, 1400\n# mu = 0.25"}
- {right: equal, table: "lambda, MTSF\n0.01, 2650\n# 0.1, 41\n# from the second draft"}
- {right: undecided, says: among, table: "lambda, MTSF\n0.01, 2650\n# mu = 0.25\n0.1, 40"}
- {right: undecided, says: below, table: "lambda, MTSF\n0.01, 2650\n# the repair rate is 0.25"}
- {right: undecided, says: sums up, table: "lambda, MTSF\n0.01, 2650\n0.1, 40\nMean, 7"}
- {right: undecided, says: part of the value, table: "MTSF for mu = 50 lambda\nlambda, MTSF\n0.01, 2650"}
- {right: undecided, says: part of the value, table: "MTSF for lambda = 10 FIT\nmu, MTSF\n0.5, 0.1525"}
- {right: equal, table: "For lambda = 0.1 mu = 1\nMTSF, availability\n65, 0.9836"}
- {right: different, table: "\\caption[MTSF]{MTSF for $\\mu = 0.25$}\nlambda & MTSF \\\\\n0.01 & 2650 \\\\"}
- {right: equal, table: "\\begin{table}[h]\\caption*{For $\\mu=0.25$}\\label{t:2}\n\\begin{tabular}{p{2cm}c}\nlambda & MTSF \\\\\n0.01 & 1400 \\\\\n\\end{tabular}"}
- {right: different, table: "lambda & MTSF \\\\\n0.01 & 2650 \\\\\n\\end{tabular} with $\\mu = 0.25$"}
- {right: undecided, says: longer equation, table: "Table 3: λ / μ = 0.02\nlambda, MTSF\n0.01, 2650"}
- {right: equal, table: "Table 3 - μ = 1\nlambda, MTSF\n0.01, 5150"}
- {right: undecided, says: hundreds, table: "MTSF in hundreds of hours\nmu, MTSF\n0.5, 26.5"}
- {right: undecided, says: simulated, table: "Table 3: simulated MTSF\nmu, MTSF\n0.5, 2661"}
- {right: undecided, says: ∞, table: "Table 3: μ→∞\nlambda, MTSF\n0.01, 2650"}
- {right: undecided, says: title names MTSF, measure: availability, table: "MTSF\nlambda, mu=0.5, mu=1\n0.01, 0.9992, 0.9998"}
- {right: equal, measure: availability, table: "Availability and MTSF\nlambda, mu=0.5, mu=1\n0.01, 0.9992, 0.9998"}
- {right: undecided, says: level, measure: 1/(2 lambda), samples: 100, level: 95%, table: "90% confidence\nlambda, high\n0.01, 59.8"}
- {right: equal, measure: 1/(2 lambda), samples: 100, level: 95%, table: "95% confidence\nlambda, high\n0.01, 59.8"}

# Merged cells and headings
- {right: undecided, says: hold MTSF, measure: availability, table: "lambda, MTSF (mu=0.5), mu=1\n0.01, 2650, 5150"}
- {right: different, measure: availability, table: "lambda, MTSF (mu=0.5), mu=1\n0.01, 2650, 5151"}
- {right: undecided, says: columns under it, table: ",,mu=1\nlambda,MTSF,availability\n0.01,2650,0.9998"}
- {right: undecided, says: no result, table: "mu, lambda, MTSF\n0.5, 0.01, 2650\n0.1, 41"}
- {right: equal, table: "mu, lambda, MTSF\n0.5, 0.01, 2650\n0.5, 0.1, -"}
- {right: undecided, says: short rows, table: "mu, lambda, MTSF, availability\n0.5, 0.01, 2650, 0.9992\n0.1, 40, 0.9459"}
- {right: undecided, says: thousands, table: "mu;MTSF\n1;5,150\n2;10,150"}
- {right: undecided, says: 1/mu, table: "repair time (mu), MTSF\n2, 2650"}
- {right: undecided, says: 1/mu, table: "mu (h), MTSF\n2, 2650"}
- {right: different, table: "mu (per h), MTSF\n2, 2650"}
- {right: undecided, says: side by side, table: "lambda, MTSF, mu, MTSF\n0.01, 2650, 1, 5150\n0.1, 40, 2, 10150"}
- {right: different, table: "lambda, MTSF, mu, MTSF\n0.01, 2650, 1, 5150\n0.1, 40, 2, 10151"}
- {right: undecided, says: is MTSF., table: "lambda, MTSF²\n0.01, 2650"}
- {right: undecided, says: MTSF/100, table: "lambda, MTSF*100\n0.01, 26.5"}
- {right: undecided, says: units of 1000, table: "lambda, MTSF (×10^-3)\n0.01, 2.65"}
- {right: undecided, says: Which, table: "lambda (10^3), MTSF (×10^3), availability (×100)\n10, 2.65, 99.92"}
- {right: undecided, table: "lambda, MTSF\n0.01, 2650\n# mu, 0.25"}
- {right: undecided, says: in hours, table: "lambda, reliability (t=100 days)\n0.01, 0.404"}

# Doubles
- {right: undecided, says: doubles, table: "lambda, MTSF\n0.01, 2649.99\n0.1, 39.9999"}
- {right: different, table: "lambda, MTSF\n0.01, 2649.98"}
- {right: undecided, says: doubles, table: "lambda, unavailability\n0.00001, 7.999680207e-10"}
- {right: different, table: "lambda, unavailability\n0.00001, 7.998680207e-10"}

# Settings
- {right: undecided, says: assume, assume: {mu: 1}, table: "mu, MTSF\n0.5, 2650"}
- {right: undecided, says: relative, measure: MTSF, tolerance: 1%, number: "2661"}
- {right: undecided, says: relative, measure: unavailability, tolerance: 1%, number: "0.005"}
- {right: different, measure: MTSF, tolerance: 1%, number: "2761"}
- {right: equal, measure: availability, tolerance: 1%, number: "0.995"}
- {right: undecided, says: no cut-off, measure: availability, cutoff: mu, target: 0.99, table: "lambda, mu, MTSF\n0.01, 0.131, 805"}
- {right: undecided, says: are in hours, about: failures per hour, measure: MTSF, number: 2650 days}
- {right: equal, about: failures per hour, measure: MTSF, number: 2650 h}
- {right: equal, about: failures per hour, table: "lambda (per day), mu (per day), MTSF (days)\n0.1, 1, 65"}

# Transitions
- {right: undecided, says: in hours, complete: false, transitions: "Rates per day\nfrom,to,rate\nS0,S1,0.48"}
- {right: undecided, says: values, transitions: "from,to,rate\nS0,S1,0.02\nS1,S0,mu\nS1,S2,0.01\nS2,S1,mu"}
- {right: different, transitions: "from,to,rate\nS0,S1,0.01\nS1,S0,mu\nS1,S2,0.01\nS2,S1,mu"}
- {right: undecided, values: {mu: 1/3}, complete: false, transitions: "from,to,rate\nS1,S0,0.333"}
- {right: different, values: {mu: 1/3}, complete: false, transitions: "from,to,rate\nS1,S0,0.334"}
- {right: undecided, says: in hours, transitions: "from,to,rate (per day)\nS0,S1,0.48\nS1,S0,12\nS1,S2,0.24\nS2,S1,12"}
- {right: different, transitions: "from,to,rate (per day)\nS0,S1,0.48\nS1,S0,12\nS1,S2,0.24"}
- {right: undecided, says: multiplied, complete: false, transitions: "from,to,rate (x1000)\nS0,S1,20\nS1,S0,500"}
- {right: undecided, says: diagonal, complete: false, transitions: "from,to,rate\nS0,S0,-2λ\nS0,S1,2λ"}
- {right: undecided, says: to stay, complete: false, transitions: "from,to,rate\nS1,S1,1-λ-μ\nS0,S1,2λ"}
- {right: different, complete: false, transitions: "from,to,rate\nS0,S0,-λ\nS0,S1,2λ"}
- {right: undecided, says: probabilities, transitions: "from,to,rate\nS0,S1,1\nS1,S0,μ/(λ+μ)\nS1,S2,λ/(λ+μ)\nS2,S1,1"}
- {right: undecided, says: mean times, transitions: "from,to,rate (h)\nS0,S1,50\nS1,S0,2\nS1,S2,100\nS2,S1,2"}
- {right: undecided, says: other end, transitions: "from,to,rate\n2,1,2λ\n1,2,μ\n1,0,λ\n0,1,μ"}
- {right: different, transitions: "from,to,rate\nS2,S1,2λ\nS1,S2,μ\nS1,S0,λ\nS0,S1,μ"}
- {right: different, complete: false, transitions: "from,to,rate\nS1,S0,1/μ"}
- {right: undecided, says: densities, complete: false, transitions: "from,to,rate\nS0,S1,2λ exp(-2λ t)"}
- {right: undecided, says: a factor, complete: false, transitions: "from,to,rate\nS0,S1,2λ (0.02)"}
