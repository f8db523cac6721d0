package text

import (
	"strings"

	"copos/internal/format/grid"
)

// grouped matches a number with the given decimal mark, whose thousands may be
// set off by the other mark, a space or an apostrophe.
func grouped(point, group string) string {
	return `^[-+]?(?:[1-9]\d{0,2}(?:[` + group + ` ']\d{3})+|\d*)(?:[` + point + `]\d*)?(?:[eEdD][-+]?\d+)?$`
}

var withPoint, withComma = grid.Lazy(grouped(".", ",")), grid.Lazy(grouped(",", "."))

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
func (g *reader) decimalMark(l layout) (point bool, err error) {
	if g.Options.Decimal == "point" || g.Options.Decimal == "comma" {
		return g.Options.Decimal == "point", nil
	}
	var onlyPoint, onlyComma, either token
	_, err = g.split(l, func(s string, offset int) grid.Cell {
		t := token{atom, s, offset}
		if !strings.ContainsAny(s, ".,") {
			return grid.Cell{Kind: grid.Blank}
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
		return grid.Cell{Kind: grid.Blank}
	})
	const advice = "; say which with --decimal=comma or --decimal=point"
	switch {
	case err != nil:
		return false, err
	case onlyPoint.kind == atom && onlyComma.kind == atom:
		return false, g.Fail(onlyComma.offset, grid.Quote(onlyComma.text)+" has a decimal comma, but "+grid.Quote(onlyPoint.text)+" at "+g.Place(onlyPoint.offset).String()+" has a decimal point")
	case onlyPoint.kind != atom && onlyComma.kind != atom && either.kind == atom:
		return false, g.Fail(either.offset, grid.Quote(either.text)+" has two readings, with a decimal mark or with a thousands separator"+advice)
	}
	return onlyComma.kind != atom, nil
}
