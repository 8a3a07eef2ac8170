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
