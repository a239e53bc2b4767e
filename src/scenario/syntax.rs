//! Scenarios as RON text.

use ron::extensions::Extensions;
use ron::ser::PrettyConfig;

use super::definition::{Definition, VERSION};
use super::error::{Checked, ScenarioError};
use crate::text::{excerpt, shortened, suggestion};

fn options() -> ron::Options {
    ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME)
}

pub fn parse(text: &str) -> Checked<Definition> {
    let text = text.trim_start_matches('\u{feff}');
    if text.trim().is_empty() {
        return Err(ScenarioError::new("", "the file is empty"));
    }
    // A later version may have fields that this one does not know, so its number is read first.
    if let Some(offset) = locate(text, "version", None) {
        let digits = text[offset..].split(|c: char| !c.is_ascii_digit()).next().unwrap_or_default();
        if let Some(version) = digits.parse::<u64>().ok().filter(|version| *version > VERSION.into()) {
            let cause = format!(
                "version {version} is from a later Zonoscope; this one reads up to version {VERSION}"
            );
            return Err(placed(ScenarioError::new("version", cause), text));
        }
    }
    // Text from a web page has no-break spaces where RON wants plain ones.
    let retry = |error| options().from_str(&text.replace('\u{a0}', " ")).map_err(|_| error);
    options().from_str(text).or_else(retry).map_err(|error| {
        let position = error.span.start;
        ScenarioError::new("", explain(&error.code, text) + example(&error, text))
            .at_line(position.line, Some(position.col))
    })
}

/// How the field with the error is written, if it is one that people often guess at. That is the field
/// that starts the line, or else the last one before the error.
fn example(error: &ron::error::SpannedError, text: &str) -> &'static str {
    let position = error.span.start;
    let line = text.lines().nth(position.line.saturating_sub(1)).unwrap_or_default();
    let first = example_of(line.split(':').next().unwrap_or_default().trim());
    if !first.is_empty() || matches!(error.code, ron::Error::NoSuchStructField { .. }) {
        return first;
    }
    let before: String = line.chars().take(position.col).collect();
    let words: Vec<&str> = tokens(&before).map(|(.., token)| token).collect();
    words.windows(2).rfind(|pair| pair[1] == ":" && pair[0] != "\"").map_or("", |pair| example_of(pair[0]))
}

fn example_of(field: &str) -> &'static str {
    match field {
        "time" => r#"; write `time: Every(0.5)` or `time: Column(name: "Date", unit: Days)`"#,
        "terms" => r#"; write `terms: ["flow = a*x", "loss = b*flow"]`"#,
        "tables" => r#"; write `tables: {"ocv": (x: [0, 1], y: [3.2, 4.1])}`"#,
        "facts" => r#"; write `facts: ["x >= 0", "0 <= level <= 10"]`"#,
        "derived" => r#"; write `derived: ["half_life = ln(2)/rate"]`"#,
        "per_experiment" => r#"; write `per_experiment: ["volume"]`"#,
        "errors" => "; write `errors: Outliers(2)` or `errors: LeastSquares(confidence: 0.95)`",
        "initial" => r#"; write `initial: ["dose", "0"]`, with one expression in quotes for each state"#,
        "jump" => r#"; write `jump: ["gut + dose", "blood"]`, with one expression in quotes for each state"#,
        "split_by" => r#"; write `split_by: "Subject"`"#,
        "fill" => r#"; write `fill: {"dose": 0}`"#,
        "missing" => r#"; write `missing: ["BLQ", "-999"]`"#,
        "hold_out" => r#"; write `hold_out: ["3", "7"]`"#,
        "held_out" => r#"; write `held_out: true`, or for some experiments of a file `hold_out: ["3", "7"]`"#,
        _ => "",
    }
}

fn explain(error: &ron::Error, text: &str) -> String {
    let unknown =
        |what: &str, found: &str, expected: &[&str]| match suggestion(found, expected.iter().copied()) {
            hint if hint.is_empty() => {
                format!("unknown {what} `{}`; expected one of {}", excerpt(found), expected.join(", "))
            }
            hint => format!("unknown {what} `{}`{hint}", excerpt(found)),
        };
    match error {
        ron::Error::NoSuchStructField { found, .. }
            if ["terms", "tables", "constants", "initial"].contains(&found.as_str()) =>
        {
            format!("`{found}` belongs inside `Equations(…)` or `Differential(…)`")
        }
        ron::Error::NoSuchStructField { found, .. }
            if ["facts", "time", "start_time", "derived", "per_experiment", "errors"]
                .contains(&found.as_str()) =>
        {
            format!("`{found}` belongs to the scenario itself, beside `model`")
        }
        ron::Error::NoSuchStructField { found, .. } if found == "jump" => {
            "`jump` belongs inside `Differential(…)`; in a difference equation, write it into `next`"
                .to_owned()
        }
        ron::Error::NoSuchStructField { found, .. }
            if ["split_by", "sort", "fill", "missing", "hold_out"].contains(&found.as_str()) =>
        {
            format!("`{found}` belongs inside `Csv(…)`")
        }
        ron::Error::NoSuchEnumVariant { expected, found, .. } if expected.contains(&"Seconds") => {
            format!(
                "unknown unit `{}`; dates count in {}, and numbers need none",
                excerpt(found),
                expected.join(", ")
            )
        }
        ron::Error::SuggestRawIdentifier(found) => format!("unexpected `{}`", excerpt(found)),
        ron::Error::NoSuchStructField { expected, found, .. } => unknown("field", found, expected),
        ron::Error::NoSuchEnumVariant { expected, found, .. } => unknown("choice", found, expected),
        ron::Error::InvalidEscape(_) => {
            "a backslash in text starts an escape; write `/` or `\\\\` in a path".to_owned()
        }
        ron::Error::ExpectedString if text.contains(['“', '”']) => {
            "expected text in straight quotes, not curly ones".to_owned()
        }
        other => {
            let message = shortened(&other.to_string(), 200);
            let mut letters = message.chars();
            letters.next().into_iter().flat_map(char::to_lowercase).chain(letters).collect()
        }
    }
}

pub fn write(definition: &Definition) -> String {
    let style = PrettyConfig::new().compact_arrays(true).compact_maps(true).new_line("\n");
    let text = options().to_string_pretty(definition, style).expect("every definition is valid RON");
    let mut written = String::from("Scenario");
    for line in text.lines() {
        // A wide matrix reads better with one row on each line.
        let matrix = line.split_once(": [[").filter(|(key, _)| line.len() > 80 && !key.contains('"'));
        match matrix.and_then(|(key, rest)| Some((key, rest.strip_suffix("]],")?))) {
            Some((key, rows)) => {
                let indent = &key[..key.len() - key.trim_start().len()];
                written += &format!("{key}: [\n");
                rows.split("], [").for_each(|row| written += &format!("{indent}    [{row}],\n"));
                written += &format!("{indent}],\n");
            }
            None => written += &format!("{line}\n"),
        }
    }
    written
}

/// `text` changed to say `definition`. Fields that it already says keep their comments and layout.
pub fn rewrite(text: &str, definition: &Definition) -> String {
    let fresh = write(definition);
    let spliced = parse(text).ok().and_then(|old| {
        let stale = write(&old);
        let (before, after) = (fields(&stale), fields(&fresh));
        let says = |fields: &[Field], source: &str, name: &str| {
            fields.iter().find(|field| field.name == name).map(|field| source[field.span.clone()].to_owned())
        };
        let mut spliced = text.to_owned();
        for name in after.iter().chain(&before).map(|field| field.name) {
            let wanted = says(&after, &fresh, name);
            if wanted != says(&before, &stale, name) {
                let present = fields(&spliced);
                match present.iter().find(|field| field.name == name).map(|field| field.span.clone()) {
                    Some(span) => spliced.replace_range(span, &wanted.unwrap_or_default()),
                    None => spliced.insert_str(
                        present.last()?.span.start,
                        &format!("{}\n    ", wanted.unwrap_or_default()),
                    ),
                }
            }
        }
        Some(spliced)
    });
    spliced.filter(|spliced| parse(spliced).as_ref() == Ok(definition)).unwrap_or(fresh)
}

/// A field of the scenario itself, from its name to its comma.
struct Field<'a> {
    name: &'a str,
    span: std::ops::Range<usize>,
}

fn fields(text: &str) -> Vec<Field<'_>> {
    let (mut fields, mut open) = (Vec::new(), None);
    for (offset, depth, token) in tokens(text) {
        match (depth, token, open) {
            (1, ",", Some((name, start))) | (0, ")", Some((name, start))) => {
                fields.push(Field { name, span: start..offset + depth });
                open = None;
            }
            (1, name, None) => open = Some((name, offset)),
            _ => {}
        }
    }
    fields
}

/// Adds the line of the error's field in `text`, if it has none yet.
pub fn placed(error: ScenarioError, text: &str) -> ScenarioError {
    if error.0.line.is_some() || error.0.file.is_some() {
        return error;
    }
    match locate(text, &error.0.field, error.0.entry) {
        Some(offset) => error.at_line(text[..offset].matches('\n').count() + 1, None),
        None => error,
    }
}

/// The words and marks of RON text with their offsets and depths. A string is one `"`.
fn tokens(text: &str) -> impl Iterator<Item = (usize, usize, &str)> {
    let (mut offset, mut depth) = (0, 0_usize);
    std::iter::from_fn(move || {
        loop {
            let rest = text[offset..].trim_start();
            let start = text.len() - rest.len();
            let first = rest.chars().next()?;
            let until = |end: &str| rest.find(end).map_or(rest.len(), |at| at + end.len());
            let is_word = |c: char| c.is_alphanumeric() || c == '_';
            let length = match first {
                '/' if rest.starts_with("//") => until("\n"),
                '/' if rest.starts_with("/*") => comment_length(rest),
                '"' => string_length(rest),
                'r' if is_raw_string(rest) => raw_string_length(rest),
                _ if is_word(first) => rest.find(|c| !is_word(c)).unwrap_or(rest.len()),
                _ => first.len_utf8(),
            };
            offset = start + length;
            let outer = depth;
            match first {
                '/' => continue,
                '(' | '[' | '{' => depth += 1,
                ')' | ']' | '}' => depth = depth.saturating_sub(1),
                _ => {}
            }
            return Some((
                start,
                outer.min(depth),
                if first == '"' || is_raw_string(rest) { "\"" } else { &rest[..length] },
            ));
        }
    })
}

/// Block comments nest.
fn comment_length(text: &str) -> usize {
    let (mut depth, mut offset) = (0, 0);
    while let Some(mark) = text.as_bytes().get(offset..offset + 2) {
        (depth, offset) = match mark {
            b"/*" => (depth + 1, offset + 2),
            b"*/" if depth == 1 => return offset + 2,
            b"*/" => (depth - 1, offset + 2),
            _ => (depth, offset + 1),
        };
    }
    text.len()
}

/// Such as `r"C:\logs\"` or `r#"a "b""#`, in which a backslash escapes nothing.
fn is_raw_string(text: &str) -> bool {
    text.strip_prefix('r').is_some_and(|rest| rest.trim_start_matches('#').starts_with('"'))
}

fn raw_string_length(text: &str) -> usize {
    let start = text.find('"').map_or(text.len(), |quote| quote + 1);
    let end = format!("\"{}", &text[1..start - 1]);
    text[start..].find(&end).map_or(text.len(), |at| start + at + end.len())
}

fn string_length(text: &str) -> usize {
    let mut is_escaped = true;
    let end = text.bytes().position(|byte| {
        let is_end = byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        is_end
    });
    end.map_or(text.len(), |end| end + 1)
}

/// The offset of a field's value, or of the nearest enclosing one that is written out.
fn locate(text: &str, field: &str, entry: Option<usize>) -> Option<usize> {
    let mut tokens = tokens(text).peekable();
    let (mut found, mut level) = (None, 0);
    for name in field.split('.') {
        level += 1;
        let mut is_there = false;
        while let Some((_, depth, token)) = tokens.next() {
            is_there = depth == level && token == name && tokens.next_if(|(.., next)| *next == ":").is_some();
            if is_there || (level > 1 && depth < level && token == ",") {
                break;
            }
        }
        if !is_there {
            return found;
        }
        found = tokens.peek().map(|(offset, ..)| *offset);
    }
    let Some(entry) = entry else { return found };
    // This list stands in round brackets.
    if tokens.next_if(|(.., token)| *token == "Experiments").is_some() {
        tokens.next();
        level += 1;
    }
    let mut inside = tokens.skip(1).take_while(|(_, depth, _)| *depth > level);
    for _ in 0..entry {
        inside.find(|&(_, depth, token)| depth == level + 1 && token == ",");
    }
    inside.next().map(|(offset, ..)| offset).or(found)
}
