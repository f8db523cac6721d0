package format

import "strings"

// grouped matches a number with the given decimal mark, whose thousands may be
// set off by the other mark, a space or an apostrophe.
func grouped(point, group string) string {
	return `^[-+]?(?:[1-9]\d{0,2}(?:[` + group + ` ']\d{3})+|\d*)(?:[` + point + `]\d*)?(?:[eEdD][-+]?\d+)?$`
}

var withPoint, withComma = lazy(grouped(".", ",")), lazy(grouped(",", "."))

// isLocal reports whether s is a number in some national notation.
func isLocal(s string) bool {
	return strings.ContainsAny(s, "0123456789") && (withPoint().MatchString(s) || withComma().MatchString(s))
}

// standard rewrites a number with the given decimal mark in plain notation.
func standard(s string, point bool) string {
	switch {
	case !strings.ContainsAny(s, "., '"):
		return s
	case point && withPoint().MatchString(s):
		return dropCommas.Replace(s)
	case point:
		return s
	case withComma().MatchString(s):
		return dropPoints.Replace(s)
	}
	return "?"
}

var (
	dropCommas = strings.NewReplacer(",", "", " ", "", "'", "")
	dropPoints = strings.NewReplacer(".", "", " ", "", "'", "", ",", ".")
)

// decimalMark reports whether the table has decimal points rather than commas.
// A number such as 1,250 fits both, so some other number must settle it.
func (g *grid) decimalMark(l layout) (point bool, err error) {
	if g.options.Decimal == "point" || g.options.Decimal == "comma" {
		return g.options.Decimal == "point", nil
	}
	var onlyPoint, onlyComma, either token
	_, err = g.split(l, func(s string, offset int) cell {
		t := token{atom, s, offset}
		if !strings.ContainsAny(s, ".,") {
			return cell{kind: blank}
		}
		switch p, c := withPoint().MatchString(s), withComma().MatchString(s); {
		case !strings.ContainsAny(s, "0123456789"):
		case p && c && either.kind != atom:
			either = t
		case p && !c && onlyPoint.kind != atom:
			onlyPoint = t
		case c && !p && onlyComma.kind != atom:
			onlyComma = t
		}
		return cell{kind: blank}
	})
	const advice = ": say which with --decimal=comma or --decimal=point"
	switch {
	case err != nil:
		return false, err
	case onlyPoint.kind == atom && onlyComma.kind == atom:
		return false, g.fail(onlyComma.offset, quote(onlyComma.text)+" has a decimal comma, but "+quote(onlyPoint.text)+" at "+place(g.text, onlyPoint.offset)+" has a decimal point")
	case onlyPoint.kind != atom && onlyComma.kind != atom && either.kind == atom:
		return false, g.fail(either.offset, quote(either.text)+" has two readings, with a decimal mark or with a thousands separator"+advice)
	}
	return onlyComma.kind != atom, nil
}
