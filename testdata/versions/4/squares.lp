minimize
 obj: + 2896 x1 - 2692 x2 + 1882 x3 - 10 x4 + 1730 x5 + 18517 + [ + 494 x1 ^ 2 - 812 x1 * x2
 + 418 x2 ^ 2 + 236 x1 * x3 - 144 x2 * x3 + 452 x3 ^ 2 + 80 x1 * x4 - 56 x2 * x4 - 452 x3 * x4 + 274 x4 ^ 2
 - 52 x1 * x5 - 68 x2 * x5 + 364 x3 * x5 + 68 x4 * x5 + 334 x5 ^ 2 ] / 2
subject to
bounds
 -inf <= x1 <= +inf
 -inf <= x2 <= +inf
 -inf <= x3 <= +inf
 -inf <= x4 <= +inf
 -inf <= x5 <= +inf
generals
 x1
 x2
 x3
 x4
 x5
end
