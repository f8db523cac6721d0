package container

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strings"

	"copos/internal/format/grid"
)

// maxWorkbook limits the bytes of a workbook's parts, unpacked.
const maxWorkbook = 256 << 20

var errWorkbook = errors.New("the workbook is damaged or cut short")

func isBook(f *zip.File) bool { return strings.HasSuffix(f.Name, "workbook.xml") }

// IsWorkbook reports whether a zip archive is a .xlsx file.
func IsWorkbook(r io.ReaderAt, size int64) bool {
	archive, err := zip.NewReader(r, size)
	return err == nil && slices.ContainsFunc(archive.File, isBook)
}

// A workbook holds what its sheets share. The names of its elements are those of ECMA-376, part 1, section 18.
type workbook struct {
	archive *zip.Reader
	Sheets  []struct {
		Name string `xml:"name,attr"`
		Link string `xml:"id,attr"`
	} `xml:"sheets>sheet"`
	// Stale says that the writer has not computed the formulas.
	Calculation struct {
		Stale bool `xml:"fullCalcOnLoad,attr"`
	} `xml:"calcPr"`
	Links []struct {
		ID     string `xml:"Id,attr"`
		Type   string `xml:"Type,attr"`
		Target string `xml:"Target,attr"`
	} `xml:"Relationship"`
	Strings []richText     `xml:"si"`
	Formats []numberFormat `xml:"numFmts>numFmt"`
	Styles  []numberFormat `xml:"cellXfs>xf"`
	// dates marks the styles that show a number as a date or a time.
	dates map[int]bool
}

type numberFormat struct {
	ID   int    `xml:"numFmtId,attr"`
	Code string `xml:"formatCode,attr"`
}

type richText struct {
	Plain string   `xml:"t"`
	Runs  []string `xml:"r>t"`
}

func (t richText) String() string { return t.Plain + strings.Join(t.Runs, "") }

// open passes the decoder of a part to use.
func (w *workbook) open(name string, use func(*xml.Decoder) error) error {
	k := slices.IndexFunc(w.archive.File, func(f *zip.File) bool { return strings.EqualFold(strings.ReplaceAll(f.Name, `\`, "/"), name) })
	if k < 0 {
		return errWorkbook
	}
	part, err := w.archive.File[k].Open()
	if err != nil {
		return errWorkbook
	}
	defer func() { _ = part.Close() }() // It was only read.
	return use(xml.NewDecoder(part))
}

// load adds what a part has to the workbook.
func (w *workbook) load(name string) error {
	return w.open(name, func(d *xml.Decoder) error { return d.Decode(w) })
}

// literalsOfFormat matches what a number format prints as it stands, and its colours and conditions.
var literalsOfFormat = grid.Lazy(`(?i)"[^"]*"|[\\_*].|\[[^hms\]][^\]]*\]|\[magenta\]|general`)

// openWorkbook reads all but the sheets, and makes the target of each link the name of its part.
func openWorkbook(data []byte) (*workbook, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil || !slices.ContainsFunc(archive.File, isBook) {
		return nil, errWorkbook
	}
	var size uint64
	for _, f := range archive.File { // Package zip holds each part to the size that it claims.
		size += min(f.UncompressedSize64, maxWorkbook+1)
	}
	if size > maxWorkbook {
		return nil, fmt.Errorf("the workbook is above the limit of %d MiB, unpacked: export the sheet with File > Save As > CSV", maxWorkbook>>20)
	}
	w := &workbook{archive: archive, dates: map[int]bool{}}
	folder, name := path.Split(strings.ReplaceAll(archive.File[slices.IndexFunc(archive.File, isBook)].Name, `\`, "/"))
	if w.load(folder+name) != nil || w.load(folder+"_rels/"+name+".rels") != nil {
		return nil, errWorkbook
	}
	for k := range w.Links {
		link := &w.Links[k]
		if !path.IsAbs(link.Target) {
			link.Target = path.Join("/", folder, link.Target)
		}
		link.Target = link.Target[1:]
		if kind := path.Base(link.Type); (kind == "sharedStrings" || kind == "styles") && w.load(link.Target) != nil {
			return nil, errWorkbook
		}
	}
	custom := map[int]bool{}
	for _, f := range w.Formats {
		custom[f.ID] = strings.ContainsAny(literalsOfFormat().ReplaceAllString(f.Code, ""), "ymdhsYMDHS")
	}
	for k, style := range w.Styles {
		isDate, isCustom := custom[style.ID]
		id := style.ID
		w.dates[k] = isDate || !isCustom && (14 <= id && id <= 22 || 27 <= id && id <= 36 || 45 <= id && id <= 47 || 50 <= id && id <= 58)
	}
	return w, nil
}

// Sheets returns the sheets of a workbook that are not empty, or the one that the options name.
func Sheets(data []byte, options grid.Options, graphs bool) ([]Sheet, error) {
	w, err := openWorkbook(data)
	if err != nil {
		return nil, err
	}
	var sheets []Sheet
	var names []string
	wanted := options.Variable
	for _, entry := range w.Sheets {
		names = append(names, grid.Quote(entry.Name))
		for _, link := range w.Links {
			if link.ID != entry.Link || wanted != "" && !strings.EqualFold(wanted, entry.Name) {
				continue
			}
			r := &sheetReader{workbook: w, name: entry.Name, graphs: graphs, commas: options.Decimal == "comma"}
			if s := r.read(link.Target); s.Text != "" || s.Err != nil || wanted != "" {
				sheets = append(sheets, s)
			}
		}
	}
	switch {
	case sheets == nil && wanted != "":
		return nil, fmt.Errorf("no sheet is named %s; --variable can be %s", grid.Quote(wanted), strings.Join(names, ", "))
	case sheets == nil:
		return nil, errors.New("no sheet of the workbook holds anything")
	}
	return sheets, nil
}
