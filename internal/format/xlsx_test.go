package format

import (
	"archive/zip"
	"bytes"
	"strings"
	"testing"
)

// workbook returns a .xlsx file with a sheet for each of the given contents.
func workbook(t testing.TB, sheets ...string) string {
	const main, links = "http://schemas.openxmlformats.org/spreadsheetml/2006/main", "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	add := func(name, content string) {
		part, err := w.Create(name)
		if err == nil {
			_, err = part.Write([]byte(content))
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	var list, targets string
	for k, rows := range sheets {
		id := string(rune('1' + k))
		list += `<sheet name="S` + id + `" sheetId="` + id + `" r:id="r` + id + `"/>`
		targets += `<Relationship Id="r` + id + `" Type="` + links + `/worksheet" Target="worksheets/sheet` + id + `.xml"/>`
		add("xl/worksheets/sheet"+id+".xml", `<worksheet xmlns="`+main+`"><sheetData>`+rows+`</sheetData></worksheet>`)
	}
	const relationships = `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">`
	add("xl/workbook.xml", `<workbook xmlns="`+main+`" xmlns:r="`+links+`"><sheets>`+list+`</sheets><calcPr fullCalcOnLoad="1"/></workbook>`)
	add("xl/styles.xml", `<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="16"/></cellXfs></styleSheet>`)
	targets += `<Relationship Id="s" Type="` + links + `/styles" Target="/xl/styles.xml"/>`
	add("xl/_rels/workbook.xml.rels", relationships+targets+`</Relationships>`)
	add("_rels/.rels", relationships+`<Relationship Id="r1" Type="`+links+`/officeDocument" Target="xl/workbook.xml"/></Relationships>`)
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func TestWorkbooks(t *testing.T) {
	sheet := func(b2 string) string {
		return `<row r="2"><c r="B2"><v>1</v></c><c r="C2">` + b2 + `</c></row><row r="3"><c r="B3"><v>0.1</v></c><c r="C3"><v>2</v></c></row>`
	}
	good := sheet(`<f>B3</f><v>0.10000000000000001</v>`)
	for _, c := range []struct {
		sheets         []string
		variable, want string
	}{
		{[]string{"", good}, "", "1 1/10\n1/10 2\n"},
		{[]string{good, good}, "", "--variable"},
		{[]string{sheet("<v>5</v>"), good}, "s2", "1 1/10\n1/10 2\n"},
		{[]string{good}, "other", `"S1"`},
		{[]string{sheet("<f>B3</f>")}, "", `cell C2 of sheet "S1": it has a formula`},
		{[]string{sheet("<f>B3</f><v>0</v>")}, "", "it has a formula"},
		{[]string{strings.Replace(good, `r="C2"`, `r="C2" s="1"`, 1)}, "", "it holds a date"},
		{[]string{`<row><c><v>2.125</v></c><c t="inlineStr"><is><t>1,5</t></is></c></row><row><c><v>1.5</v></c><c><v>1</v></c></row>`}, "", "17/8 3/2\n3/2 1\n"},
		{[]string{`<row><c><v>1</v></c><c r="XFD1"><v>1</v></c></row>`}, "", "limit"},
		{[]string{sheet("<v>5</v>")}, "", "= 5 at cell C2"},
		{[]string{`<row r="2000000000"><c><v>1</v></c></row>`}, "", "workbook"},
	} {
		got, _, err := read(workbook(t, c.sheets...), Options{Variable: c.variable})
		if got != c.want && (err == nil || !strings.Contains(err.Error(), c.want)) {
			t.Errorf("got %q and %v, want %q", got, err, c.want)
		}
	}
}

func TestWorkbookThatUnpacksToAHugeSize(t *testing.T) {
	var b bytes.Buffer
	w := zip.NewWriter(&b)
	if _, err := w.CreateRaw(&zip.FileHeader{Name: "xl/workbook.xml", Method: zip.Deflate, UncompressedSize64: 3 << 30}); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	if _, _, err := read(b.String(), Options{}); err == nil || !strings.Contains(err.Error(), "limit") {
		t.Error(err)
	}
}
