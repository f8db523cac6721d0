minimize
 - x + y + 0 z + [ 2 x ^ 2 ] / 2
bounds
 x <= 1
 z <= 0.5
generals
 y
end
