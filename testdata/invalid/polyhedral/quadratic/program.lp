minimize
 obj: x2 + [ - 2 x1 ^ 2 ] / 2
bounds
 x1 <= 1
end
