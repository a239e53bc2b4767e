//! Numbers as spreadsheets and people write them.

use std::borrow::Cow;

use crate::data::request::DecimalMark;

#[rustfmt::skip]
const MISSING: [&str; 15] = [
    "", "nan", "-nan", "+nan", "na", "n/a", "n.a.", "<na>", "null", "\\N",
    "nan(ind)", "-nan(ind)", "1.#QNAN", "-1.#IND", "-1.#IND00",
];
/// Marks for no value, which may also be the unit of a ratio, or rule a line.
const PLACEHOLDERS: [&str; 9] = ["None", "missing", "-", "--", "---", "–", "—", ".", "?"];
/// What a switch is logged as, off and on.
const SWITCHES: [[&str; 2]; 6] = [
    ["false", "true"],
    ["off", "on"],
    ["falsch", "wahr"],
    ["faux", "vrai"],
    ["falso", "verdadero"],
    ["no", "yes"],
];
/// What may stand between thousands, whatever the decimal mark.
const GAPS: [char; 6] = [' ', '\u{a0}', '\u{2009}', '\u{202f}', '\'', '’'];
/// From ASCII to the wide forms that East Asian keyboards type.
const FULL_WIDTH_OFFSET: u32 = '０' as u32 - '0' as u32;
/// What programs put around a number: Excel to keep it as text, and NumPy in a list.
const WRAPPERS: [(&str, &str); 5] =
    [("=\"", "\""), ("'", "'"), ("'", ""), ("np.float64(", ")"), ("np.int64(", ")")];
/// A spreadsheet's `#N/A`, in its languages.
const NOT_AVAILABLE: [&str; 12] = [
    "#N/A",
    "#NV",
    "#N/D",
    "#N/D!",
    "#N/B",
    "#I/T",
    "#Н/Д",
    "#YOK",
    "#SAKNAS!",
    "#PUUTTUU!",
    "#HIÁNYZIK",
    "#NENÍ_K_DISPOZICI",
];

/// How a reading beyond a limit starts. A longer sign comes before one that it starts with.
const LIMIT_SIGNS: [(Side, [&str; 7]); 2] = [
    (Side::Below, ["<=", "=<", "<", "≤", "≦", "⩽", "＜"]),
    (Side::Above, [">=", "=>", ">", "≥", "≧", "⩾", "＞"]),
];

/// Where a reading is, from its limit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Side {
    Below,
    Above,
}

/// What a cell holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cell {
    Missing,
    Number {
        value: f64,
        /// The decimal mark that this reading assumed, if the cell has one.
        mark: Option<DecimalMark>,
        /// Whether the mark could also separate thousands, as in `1,234`.
        is_ambiguous: bool,
    },
    Infinite,
    Text,
}

impl Cell {
    pub fn number(self) -> Option<f64> {
        if let Self::Number { value, .. } = self { Some(value) } else { None }
    }
}

pub fn is_placeholder(text: &str) -> bool {
    PLACEHOLDERS.contains(&text.trim())
}

/// The side and the limit of a cell such as `<0.5` or `≥ 3 mg`.
pub fn split_limit(text: &str) -> Option<(Side, &str)> {
    let after_sign = |(side, signs): &(Side, [&str; 7])| {
        Some((*side, signs.iter().find_map(|sign| text.trim().strip_prefix(sign))?.trim()))
    };
    let is_number = |limit: &str| read_cell(limit, None).number().is_some() || split_unit(limit).is_some();
    LIMIT_SIGNS.iter().find_map(after_sign).filter(|(_, limit)| is_number(limit))
}

/// Whether a cell is one of the `spellings` of a missing value, in any letter case or as the same number.
pub fn is_spelt_missing(text: &str, spellings: &[String]) -> bool {
    let mut spellings = spellings.iter().map(|spelling| spelling.trim());
    spellings.any(|spelling| spelling.eq_ignore_ascii_case(text.trim()) || is_same(Some(text), spelling))
}

/// Whether a cell that is no number stands for a reading all the same.
pub fn stands_for_reading(text: &str, missing: &[String]) -> bool {
    split_limit(text).is_some() || is_spelt_missing(text, missing)
}

/// 0 or 1, for a word such as `FALSE` or `on`.
pub fn read_switch(text: &str) -> Option<f64> {
    let position = |words: &[&str; 2]| words.iter().position(|word| word.eq_ignore_ascii_case(text.trim()));
    SWITCHES.iter().find_map(position).map(|position| position as f64)
}

/// The number and the unit of a cell such as `20.5 °C` or `9.8m/s2`.
pub fn split_unit(text: &str) -> Option<(&str, &str)> {
    let starts_unit = |&(at, c): &(usize, char)| {
        let is_digit_next =
            || text[at + 1..].trim_start_matches(['-', '+']).starts_with(|c: char| c.is_ascii_digit());
        (c.is_alphabetic() || "%°℃*".contains(c)) && !("eEdD".contains(c) && is_digit_next())
    };
    let (number, unit) = text.split_at(text.char_indices().find(starts_unit)?.0);
    let has_digits = unit.trim_end().trim_end_matches(['2', '3']).contains(|c: char| c.is_ascii_digit());
    let is_hexadecimal = number.trim() == "0" && unit.starts_with(['x', 'X']);
    let is_product = unit.starts_with('*') && !unit.ends_with(char::is_alphabetic);
    (!has_digits && !is_hexadecimal && !is_product && read_cell(number, None).number().is_some())
        .then(|| (number, unit.trim()))
}

/// Whether a cell is a spreadsheet's error value in any language, such as `#¡DIV/0!`, or the `####` of
/// a narrow column.
pub fn is_error_value(text: &str) -> bool {
    const WIDEST_COLUMN: usize = 12;
    let Some(name) = text.strip_prefix('#').filter(|name| !name.is_empty()) else { return false };
    let is_in_name = |c: char| (c.is_alphabetic() && !c.is_lowercase()) || "/0!?¡¿._".contains(c);
    NOT_AVAILABLE.contains(&text)
        || (name.chars().all(is_in_name) && name.contains(['/', '!', '?']))
        || (text.len() <= WIDEST_COLUMN && name.chars().all(|c| c == '#'))
}

/// Reads a cell. With a `declared` decimal mark, the other mark may separate thousands.
pub fn read_cell(text: &str, declared: Option<DecimalMark>) -> Cell {
    let text = text.trim();
    match read_plain(text, declared) {
        Cell::Text => respelt(text).map_or(Cell::Text, |text| read_plain(&text, declared)),
        cell => cell,
    }
}

/// The usual form of a character, if it is a wide one.
pub fn narrow(c: char) -> char {
    let code = u32::from(c).checked_sub(FULL_WIDTH_OFFSET).and_then(|code| u8::try_from(code).ok());
    code.map_or(c, char::from)
}

/// The plain form of a wrapped number, of one with gaps after its sign or between its thousands, or of Fortran's `1.5D+03`.
fn respelt(text: &str) -> Option<String> {
    let unwrapped = |(open, close): &(&str, &str)| text.strip_prefix(open)?.strip_suffix(close);
    if let Some(inner) = WRAPPERS.iter().find_map(unwrapped) {
        return (!inner.is_empty()).then(|| inner.to_owned());
    }
    if text.contains(|c| ('０'..='９').contains(&c)) {
        return Some(text.chars().map(narrow).collect());
    }
    if let Some((sign @ ("+" | "-"), digits)) = text.split_once(' ') {
        return Some([sign, digits.trim_start()].concat());
    }
    let whole = text.split(['.', ',']).next()?.trim_start_matches('−');
    if let Some(gap) = GAPS.into_iter().find(|gap| is_grouped(whole, *gap)) {
        return Some(text.replacen(gap, "", whole.matches(gap).count()));
    }
    let (mantissa, exponent) = text.split_once(['D', 'd'])?;
    (mantissa.contains('.') && exponent.starts_with(['+', '-'])).then(|| format!("{mantissa}e{exponent}"))
}

fn read_plain(text: &str, declared: Option<DecimalMark>) -> Cell {
    let is_among = |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
    if is_among(&MISSING) || (text.starts_with('#') && is_among(&NOT_AVAILABLE)) {
        return Cell::Missing;
    }
    let text =
        if text.is_ascii() { Cow::Borrowed(text) } else { Cow::Owned(text.replace(['−', '–'], "-")) };
    // With both marks present, the later one is the decimal mark.
    let last_mark = text
        .rfind([',', '.'])
        .map(|at| if text[at..].starts_with(',') { DecimalMark::Comma } else { DecimalMark::Point });
    let mark = last_mark.map(|last| declared.unwrap_or(last));
    let plain = match mark {
        Some(DecimalMark::Comma) => ungrouped(&text, '.', ',').map(|text| Cow::Owned(text.replace(',', "."))),
        _ => ungrouped(&text, ',', '.'),
    };
    match plain.and_then(|plain| plain.parse::<f64>().ok()) {
        Some(value) if value.is_finite() => {
            let separator = if mark == Some(DecimalMark::Comma) { ',' } else { '.' };
            Cell::Number { value, mark, is_ambiguous: declared.is_none() && is_grouped(&text, separator) }
        }
        Some(value) if value.is_infinite() => Cell::Infinite,
        _ => Cell::Text,
    }
}

/// Whether `text` is a whole number with `separator` between its thousands.
fn is_grouped(text: &str, separator: char) -> bool {
    let mut groups = text.trim_start_matches(['-', '+']).split(separator);
    let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let head = groups.next().unwrap_or_default();
    (1..=3).contains(&head.len())
        && is_digits(head)
        && !head.starts_with('0')
        && text.contains(separator)
        && groups.all(|group| group.len() == 3 && is_digits(group))
}

/// `text` without its thousands separators, or `None` if they are misplaced.
fn ungrouped(text: &str, separator: char, mark: char) -> Option<Cow<'_, str>> {
    if !text.contains(separator) {
        return Some(Cow::Borrowed(text));
    }
    let (whole, fraction) = text.split_once(mark).unwrap_or((text, ""));
    (is_grouped(whole, separator) && !fraction.contains(separator))
        .then(|| Cow::Owned(text.replace(separator, "")))
}

/// Whether a cell is the `wanted` text, or the same number, as `1.0` is for `1`.
pub fn is_same(cell: Option<&str>, wanted: &str) -> bool {
    // Longer serial numbers could differ beyond a float's digits.
    const MOST_DIGITS: usize = 15;
    let exact = |text: &str| match read_cell(text, None) {
        Cell::Number { value, .. } if value.abs() < 10_f64.powi(MOST_DIGITS as i32) => Some(value),
        _ => None,
    };
    cell.is_some_and(|cell| {
        cell.trim() == wanted || exact(cell).is_some_and(|value| exact(wanted) == Some(value))
    })
}
