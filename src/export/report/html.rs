//! A page of HTML that is written from top to bottom. All text is escaped on its way in.

use crate::export::page::Page;
use crate::export::svg::escaped;

const STYLE: &str = "
body { margin: 0 auto; padding: 32px 24px 64px; max-width: 820px; color: #1b1f27; background: #fff;
  font: 15px/1.55 Inter, 'Helvetica Neue', Arial, 'DejaVu Sans', sans-serif; overflow-wrap: break-word; }
h1 { font-size: 26px; line-height: 1.25; margin: 0 0 8px; }
h2 { font-size: 18px; margin: 36px 0 10px; padding-bottom: 4px; border-bottom: 1px solid #d9dde4; }
p { margin: 8px 0; }
.quiet, figcaption { color: #5a6372; font-size: 13.5px; }
.warning { padding: 6px 12px; border-left: 3px solid #9a5b00; background: #fdf6e9; }
.table { overflow-x: auto; margin: 12px 0; }
table { border-collapse: collapse; width: 100%; font-size: 13.5px; font-variant-numeric: tabular-nums; }
th, td { padding: 4px 8px; text-align: left; vertical-align: top; }
th { color: #5a6372; font-weight: 500; border-bottom: 1px solid #b9c0cb; }
tr:nth-child(odd) td { background: #f5f6f9; }
td.strong { font-weight: 600; white-space: nowrap; }
pre { padding: 10px 14px; border-radius: 6px; background: #f5f6f9; white-space: pre-wrap;
  font: 13px/1.5 'DejaVu Sans Mono', Menlo, Consolas, monospace; }
figure { margin: 16px 0 28px; break-inside: avoid; }
svg { max-width: 100%; height: auto; }
";

pub struct Html(String);

impl Html {
    /// The policy lets the page load nothing and run nothing.
    pub fn new(title: &str) -> Self {
        Self(format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
            <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
            <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
            <title>{0}</title>\n<style>{STYLE}</style>\n</head>\n<body>\n<h1>{0}</h1>\n",
            escaped(title)
        ))
    }

    fn element(&mut self, tag: &str, attributes: &str, text: &str) {
        self.0 += &format!("<{tag}{attributes}>{}</{tag}>\n", escaped(text));
    }

    pub fn heading(&mut self, text: &str) {
        self.element("h2", "", text);
    }

    pub fn paragraph(&mut self, text: &str) {
        self.element("p", "", text);
    }

    pub fn aside(&mut self, text: &str) {
        self.element("p", " class=\"quiet\"", text);
    }

    pub fn warning(&mut self, text: &str) {
        self.element("p", " class=\"warning\"", text);
    }

    pub fn list(&mut self, items: &[String]) {
        self.0 += "<ul>\n";
        items.iter().for_each(|item| self.element("li", "", item));
        self.0 += "</ul>\n";
    }

    /// Text whose lines and indentation matter.
    pub fn code(&mut self, text: &str) {
        self.0 += &format!("<pre>{}</pre>\n", text.lines().map(escaped).collect::<Vec<_>>().join("\n"));
    }

    /// The column at `strong` is set in bold.
    pub fn table(&mut self, header: &[String], rows: &[Vec<String>], strong: Option<usize>) {
        self.0 += "<div class=\"table\"><table>\n<tr>";
        header.iter().for_each(|heading| self.element("th", "", heading));
        for row in rows {
            self.0 += "</tr>\n<tr>";
            for (column, cell) in row.iter().enumerate() {
                self.element("td", if Some(column) == strong { " class=\"strong\"" } else { "" }, cell);
            }
        }
        self.0 += "</tr>\n</table></div>\n";
    }

    pub fn figure(&mut self, page: &Page, caption: &str) {
        let svg = page.svg();
        // Within HTML there is no XML declaration.
        self.0 += &format!("<figure>\n{}", &svg[svg.find("<svg").unwrap_or_default()..]);
        self.element("figcaption", "", caption);
        self.0 += "</figure>\n";
    }

    pub fn finish(self) -> String {
        self.0 + "</body>\n</html>\n"
    }
}
