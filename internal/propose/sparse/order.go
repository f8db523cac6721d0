package sparse

import "math"

// leastDegree returns an order of elimination with little fill, by the approximate degrees of Amestoy, Davis and Duff.
// An eliminated vertex becomes an element, which stands for the clique of its members. It overwrites the lists.
func leastDegree(neighbours [][]int32, stopped func() bool) (order []int32) {
	const leastDense, densePerRoot, between = 32, 10, 1024
	n := len(neighbours)
	elements, members := make([][]int32, n), make([][]int32, n)
	gone, queue := make([]bool, n), newBuckets(n)
	var dense []int32
	for i, list := range neighbours {
		if gone[i] = len(list) > leastDense+densePerRoot*int(math.Sqrt(float64(n))); gone[i] {
			dense = append(dense, int32(i))
		} else {
			queue.put(int32(i), len(list))
		}
	}
	// mark stamps the members of the new element, and outside counts those of an older one that are not among them.
	mark, seen, outside := make([]int32, n), make([]int32, n), make([]int, n)
	for left := n - len(dense); left > 0; left-- {
		if left%between == 0 && stopped() {
			return nil
		}
		p := queue.take()
		stamp := p + 1
		order, gone[p] = append(order, p), true
		var clique []int32
		join := func(list []int32) {
			for _, i := range list {
				if !gone[i] && mark[i] != stamp {
					mark[i], clique = stamp, append(clique, i)
				}
			}
		}
		join(neighbours[p])
		for _, e := range elements[p] {
			join(members[e])
			members[e] = nil
		}
		if members[p] = clique; len(clique) == left-1 {
			return append(append(order, clique...), dense...)
		}
		for _, i := range clique {
			for _, e := range elements[i] {
				if seen[e] != stamp {
					seen[e], outside[e] = stamp, len(members[e])
				}
				outside[e]--
			}
		}
		for _, i := range clique {
			degree, kept, direct := len(clique)-1, elements[i][:0], neighbours[i][:0]
			for _, e := range elements[i] {
				if members[e] != nil && outside[e] > 0 {
					degree, kept = degree+outside[e], append(kept, e)
				}
			}
			for _, j := range neighbours[i] {
				if !gone[j] && mark[j] != stamp {
					direct = append(direct, j)
				}
			}
			elements[i], neighbours[i] = append(kept, p), direct
			before := queue.remove(i)
			queue.put(i, min(degree+len(direct), before+len(clique)-1, left-1))
		}
	}
	return append(order, dense...)
}

// buckets holds items in doubly linked lists, by a small key.
type buckets struct {
	head, next, previous []int32
	key                  []int
	least                int
}

func newBuckets(n int) *buckets {
	b := &buckets{head: make([]int32, n+1), next: make([]int32, n), previous: make([]int32, n), key: make([]int, n)}
	for k := range b.head {
		b.head[k] = -1
	}
	return b
}

func (b *buckets) put(i int32, key int) {
	b.key[i], b.next[i], b.previous[i], b.least = key, b.head[key], -1, min(b.least, key)
	if b.next[i] >= 0 {
		b.previous[b.next[i]] = i
	}
	b.head[key] = i
}

// remove returns the key of the item.
func (b *buckets) remove(i int32) int {
	if b.next[i] >= 0 {
		b.previous[b.next[i]] = b.previous[i]
	}
	if b.previous[i] >= 0 {
		b.next[b.previous[i]] = b.next[i]
	} else {
		b.head[b.key[i]] = b.next[i]
	}
	return b.key[i]
}

// take removes an item with the least key.
func (b *buckets) take() int32 {
	for b.head[b.least] < 0 {
		b.least++
	}
	i := b.head[b.least]
	b.remove(i)
	return i
}
