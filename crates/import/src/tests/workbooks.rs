//! Cells of workbooks as they look: merged, formatted, and never calculated.

use super::*;

const FORMATS: [&str; 8] =
    ["000", "0 \"m\"", "0.00\\%", "0.00%", "#,##0.0,\" km\"", "\"S\"00", "d \"d\" h \"h\"", "h:mm"];

/// Cells are parted by `|`. A number may end with `@` and the index of its format, and a formula
/// has its saved value after `=`.
fn xlsx(rows: &[&str], merged: &str, calculation: &str) -> Vec<u8> {
    let cell = |text: &str| match (text.strip_prefix('='), text.split_once('@')) {
        _ if text.is_empty() => "<c/>".to_owned(),
        (Some(saved), _) => format!("<c><f>A1</f><v>{saved}</v></c>"),
        (_, Some((number, at))) => {
            format!("<c s='{}'><v>{number}</v></c>", at.parse::<u8>().unwrap() + 1)
        }
        _ if text.parse::<f64>().is_ok() => format!("<c><v>{text}</v></c>"),
        _ => format!("<c t='inlineStr'><is><t>{text}</t></is></c>"),
    };
    let row = |row: &&str| format!("<row>{}</row>", String::from_iter(row.split('|').map(cell)));
    let rows = String::from_iter(rows.iter().map(row));
    let merged =
        String::from_iter(merged.split_whitespace().map(|at| format!("<mergeCell ref='{at}'/>")));
    let sheet = format!(
        "<worksheet><sheetData>{rows}</sheetData><mergeCells>{merged}</mergeCells></worksheet>"
    );
    let (codes, styles): (String, String) = (200..)
        .zip(FORMATS)
        .map(|(id, code)| {
            (
                format!("<numFmt numFmtId='{id}' formatCode='{code}'/>"),
                format!("<xf numFmtId='{id}'/>"),
            )
        })
        .collect();
    let styles = format!(
        "<styleSheet><numFmts>{codes}</numFmts><cellXfs><xf numFmtId='0'/>{styles}</cellXfs></styleSheet>"
    );
    let book = format!(
        "<workbook><sheets><sheet name='Links' r:id='a'/></sheets><calcPr {calculation}/></workbook>"
    );
    let relation = |sort: &str, target: &str| {
        let sort =
            format!("http://schemas.openxmlformats.org/officeDocument/2006/relationships/{sort}");
        format!(
            "<Relationships><Relationship Id='a' Type='{sort}' Target='{target}'/></Relationships>"
        )
    };
    zip(&[
        ("_rels/.rels", &relation("officeDocument", "xl/workbook.xml")),
        ("xl/workbook.xml", &book),
        ("xl/_rels/workbook.xml.rels", &relation("worksheet", "sheet.xml")),
        ("xl/styles.xml", &styles),
        ("xl/sheet.xml", &sheet),
    ])
}

/// Each cell is its attributes, `>` and its text, or only a text.
fn ods(rows: &[&str]) -> Vec<u8> {
    let cell = |cell: &str| {
        let (attributes, text) = cell.split_once('>').unwrap_or(("", cell));
        let number = attributes
            .parse::<f64>()
            .map(|n| format!("office:value-type='float' office:value='{n}'"));
        let text = if text.is_empty() { String::new() } else { format!("<p>{text}</p>") };
        format!("<table-cell {}>{text}</table-cell>", number.as_deref().unwrap_or(attributes))
    };
    let row = |row: &&str| {
        format!("<table-row>{}</table-row>", String::from_iter(row.split('|').map(cell)))
    };
    zip(&[("content.xml", &format!("<table>{}</table>", String::from_iter(rows.iter().map(row))))])
}

fn read_book(bytes: &[u8]) -> Topology {
    read_all(&[("book", bytes)], "").unwrap_or_else(|error| panic!("{error}"))
}

pub(super) fn samples() -> [Vec<u8>; 3] {
    let header = "From|To|Length|Unavailability|Duct";
    let rows = [
        header,
        "1@0|2@0|18400@1|0.02@2|Mill Lane",
        "1@0|3@0|12600@4|0.0005@3|",
        "2@0|3@0|27.1|0.001|",
    ];
    let open = [
        header,
        "1>001|2>002|18400>18 400 m|0.02>0,02%|table:number-rows-spanned='2'>Mill Lane",
        "1>001|3>003|12600>12.6 km|office:value-type='percentage' office:value='0.0005'>0.05%|hidden",
        "2>002|3>003|27.1>27|0.001>1.00E-03|",
    ];
    [xlsx(&rows, "E2:E3", ""), ods(&open), std::fs::read(data("formats/as-shown.xls")).unwrap()]
}

#[test]
fn every_format_of_workbook_is_read_as_it_is_shown() {
    for topology in samples().map(|bytes| read_book(&bytes)) {
        assert_eq!(ends(&topology), ["001-002", "001-003", "002-003"]);
        assert_eq!(lengths(&topology), [18.4, 12.6, 27.1]);
        let down = topology.links.iter().map(|link| link.failure.unavailability.unwrap().get());
        assert_eq!(Vec::from_iter(down), [0.0002, 0.0005, 0.001]);
        assert_eq!(groups(&topology), ["Mill Lane: 0 1"]);
    }
    assert_eq!(ends(&read_book(&xlsx(&["from|to", "7@5|S08"], "", ""))), ["S07-S08"]);
    assert_refused("n.ods", ods(&["from|to|length", "A|B|5>5 rods"]), "", &["`5 rods`"]);
}

#[test]
fn merged_cells_hold_for_each_row_that_has_data() {
    let rows = [
        "From|To|Length|SRLG|",
        "||(m)||",
        "North||||",
        "A|B|500|x|y",
        "|C|700||",
        "||||",
        "B|C|900||z",
    ];
    let topology = read_book(&xlsx(&rows, "A1:A2 B1:B2 D1:E1 A3:E3 A4:A6 B5:B6 D4:D5", ""));
    assert_eq!(ends(&topology), ["A-B", "A-C", "B-C"]);
    assert_eq!(lengths(&topology), [0.5, 0.7, 0.9]);
    assert_eq!(groups(&topology), ["x: 0 1", "y: 0", "z: 2"]);
    let stacked = xlsx(&["From|To|Duct", "A|B|x", "||y"], "A2:A3 B2:B3", "");
    assert_warned(&read_book(&stacked), &["parallel links"]);
}

#[test]
fn formulas_without_a_result_are_refused() {
    let stale = "fullCalcOnLoad='1'";
    let book = |first: &str, calculation| xlsx(&["from|to|km", first, "B|C|=0"], "", calculation);
    let open = ods(&["from|to|km", "A|B|table:formula='of:=1'>"]);
    for bytes in [book("A|B|=", ""), book("A|B|=0", stale), open] {
        assert_refused("book", bytes, "", &["row 2", "`km`", "never calculated"]);
    }
    let old = std::fs::read(data("formats/as-shown.xls")).unwrap();
    assert_refused("book", old, "columns.length = 'Checked'", &["never calculated"]);
    assert_eq!(lengths(&read_book(&book("A|B|=5", stale))), [5.0, 0.0]);
    assert_warned(&read_book(&book("A|B|=0", "")), &["is 0 for every link"]);
}

#[test]
fn a_time_of_over_a_day_is_read_if_its_format_shows_the_days() {
    let book = |row| xlsx(&["from|to|mttr", row], "", "");
    let topology = read_all(&[("l.xlsx", &book("a|b|1.5@6"))], "").unwrap();
    assert_eq!(topology.links[0].failure.mttr_hours.map(|hours| hours.get()), Some(36.0));
    assert_refused("l.xlsx", book("a|b|1.5@7"), "", &["24 hours or more", "[h]:mm"]);
}
