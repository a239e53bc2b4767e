//! The reader's messages, whose remedies are written for a scenario's text, in the import dialog's terms.

/// A mark of each remedy in the text, and what does the same in the dialog.
const REMEDIES: [(&str, &str); 12] = [
    ("`split_by: ", "split the rows into experiments, or keep one run under Rows"),
    ("`split_by` to", "choose a column under Experiments, or sort the rows by time"),
    ("`sort: ", "sort the rows by time"),
    ("`fill: ", "say what such a cell stands for"),
    ("`missing: ", "say whether it means no reading"),
    ("`columns: ", "choose its column"),
    ("`only` in", "split by another column, or keep fewer rows under Rows"),
    ("`dates: ", "choose their order under Time"),
    ("`unit: ", "if it is a date, choose days under Time"),
    ("`header: ", "type the names of the columns"),
    ("`decimal: ", "choose the decimal mark"),
    ("`first_line` ", "choose the first line"),
];

/// A message of the reader, with its remedy in terms of the dialog.
pub fn reworded(message: &str) -> String {
    let reworded = message.split_once("; ").and_then(|(cause, remedy)| {
        let (_, remedy) = REMEDIES.iter().find(|(mark, _)| remedy.contains(mark))?;
        Some(format!("{cause}; {remedy}"))
    });
    reworded.unwrap_or_else(|| message.to_owned())
}
