\ A nonconvex objective on a wedge.
Minimize
 cost: x - y + [ 2 x ^ 2 - 12 x * y + 4 y ^ 2 ] / 2
Subject To
 budget: x + 2 y <= 4
 slope: x - y >= -1
Bounds
 x <= 3
End
