//! Lines of `name:value` or `name=value` pairs, as a serial monitor logs them.

use std::collections::HashSet;

use csv::StringRecord;

use super::lines::{Place, is_value};
use crate::text::excerpt;

/// The name of the time that starts a line.
const TIME: &str = "timestamp";
const SEPARATORS: [char; 5] = [',', ';', '\t', '|', '&'];
const QUOTES: [char; 2] = ['"', '\''];
/// What logging libraries put before a message.
const LEVELS: [&str; 3] = ["INFO", "DEBUG", "TRACE"];
/// In bytes. It bounds the search for the next name.
const LONGEST_NAME: usize = 100;

/// The time that a monitor has put before a line, as in `17:00:00.120 -> ` or `[1.25] `, and the rest.
pub fn without_time(line: &str) -> (Option<&str>, &str) {
    let is_in_time =
        |at: usize, c: char| "TZ".contains(c) && line[..at].ends_with(|c: char| c.is_ascii_digit());
    let words = line.char_indices().find(|&(at, c)| c.is_alphabetic() && !is_in_time(at, c));
    let (before, rest) = line.split_at(words.map_or(line.len(), |(at, _)| at));
    let time = before.trim_matches(|c: char| c.is_whitespace() || "[]{>-:,;|\"'".contains(c));
    let is_time = time.contains(':') || before.starts_with('[');
    if is_time && is_value(time) { (Some(time), rest) } else { (None, line) }
}

/// A name and its value.
type Pair<'a> = (&'a str, &'a str);

/// The pairs of a line, or none if it holds anything else.
pub fn pairs(line: &str) -> Vec<Pair<'_>> {
    let (time, line) = without_time(line.trim());
    // Python prints the bytes from a serial port like this.
    let line = line.strip_prefix("b'").map_or(line, |bytes| bytes.split('\\').next().unwrap_or(bytes));
    let line = line.trim_matches(['{', '}', '[', ']', ',', '>', ' ']);
    let after_level = |level: &&str| line.strip_prefix(level).filter(|rest| rest.starts_with([' ', ']']));
    let line =
        LEVELS.iter().find_map(after_level).map_or(line, |rest| rest.trim_start_matches([' ', ']', '-']));
    only_pairs(line)
        .map_or_else(Vec::new, |found| time.map(|time| (TIME, time)).into_iter().chain(found).collect())
}

fn only_pairs(mut rest: &str) -> Option<Vec<Pair<'_>>> {
    let (mut found, mut seen) = (Vec::new(), HashSet::new());
    while !rest.is_empty() {
        let (name, after) = leading_name(rest).filter(|(name, _)| seen.insert(*name))?;
        // A name has several words only where a separator shows its start.
        let ends_value = |&(at, c): &(usize, char)| {
            (c == ' ' || SEPARATORS.contains(&c))
                && leading_name(&after[at + 1..]).is_some_and(|(next, _)| c != ' ' || !next.contains(' '))
        };
        let end = after.char_indices().find(ends_value).map(|(at, _)| at);
        let value = &after[..end.unwrap_or(after.len())];
        found.push((name, value.trim().trim_end_matches(SEPARATORS).trim_matches(QUOTES)));
        rest = end.map_or("", |end| &after[end + 1..]);
    }
    (!found.is_empty()).then_some(found)
}

/// The name that `text` starts with, and what follows its `:` or `=`.
fn leading_name(text: &str) -> Option<(&str, &str)> {
    let end = text.bytes().take(LONGEST_NAME).position(|byte| byte == b':' || byte == b'=')?;
    let name = text[..end].trim().trim_matches(QUOTES);
    (name.starts_with(char::is_alphabetic) && !name.contains(SEPARATORS)).then(|| (name, &text[end + 1..]))
}

/// The columns of a labelled file.
#[derive(Clone, Debug, PartialEq)]
pub struct Labels {
    /// In the order in which they first appear.
    pub names: Vec<String>,
    /// Whether a frame takes several lines. It then ends where the names start again.
    pub is_spread: bool,
}

impl Labels {
    /// Where the pairs start and what they are called, if many of `lines` hold pairs from there on.
    pub fn detect(lines: &[(Place, &str)], is_wanted: impl Fn(&str) -> bool) -> Option<(Place, Self)> {
        let parsed: Vec<_> = lines.iter().map(|(_, line)| pairs(line)).collect();
        let wanted_in =
            |pairs: &Vec<Pair>| pairs.iter().filter(|(name, _)| *name != TIME && is_wanted(name)).count();
        let start = parsed.iter().position(|pairs| wanted_in(pairs) > 0);
        let start = start.or_else(|| parsed.iter().position(|pairs| !pairs.is_empty()))?;
        let has_words = |(_, line): &&(Place, &str)| line.contains(char::is_alphanumeric);
        let with_pairs = parsed[start..].iter().filter(|pairs| !pairs.is_empty()).count();
        if 2 * with_pairs <= lines[start..].iter().filter(has_words).count() {
            return None;
        }
        let mut seen = HashSet::new();
        let names = parsed[start..].iter().flatten().map(|(name, _)| *name).filter(|name| seen.insert(*name));
        let names: Vec<String> = names.map(String::from).collect();
        let wanted = names.iter().filter(|name| *name != TIME && is_wanted(name)).count();
        let is_spread = parsed.iter().all(|pairs| wanted_in(pairs) < wanted);
        Some((lines[start].0, Self { names, is_spread }))
    }

    /// A log may begin in the middle of a frame, and nothing in it shows that.
    pub fn doubt(&self) -> Option<String> {
        let first = self.names.iter().find(|name| *name != TIME).filter(|_| self.is_spread)?;
        Some(format!("a frame takes several lines, and is taken to start with `{}`", excerpt(first)))
    }

    /// The lines at the start of `text` that make one frame.
    pub fn frame<'a>(&self, text: &'a str) -> &'a str {
        let mut lines = text.split_inclusive('\n');
        let first = lines.next().unwrap_or_default();
        let positions = |line| {
            let names = pairs(line).into_iter().map(|(name, _)| name).filter(|name| *name != TIME);
            names.filter_map(|name| self.names.iter().position(|label| label == name))
        };
        let Some(mut last) = self.is_spread.then(|| positions(first).max()).flatten() else { return first };
        let mut length = first.len();
        let mut passed = 0;
        for line in lines {
            passed += line.len();
            match positions(line).min() {
                Some(next) if next <= last => break,
                Some(_) => length += std::mem::take(&mut passed),
                // Words may be a garbled value, so they are not passed over.
                None if without_time(line).1.contains(char::is_alphanumeric) => break,
                None => {}
            }
            last = positions(line).max().unwrap_or(last);
        }
        &text[..length]
    }

    /// Puts the values of a frame under their labels. A line without pairs leaves every cell empty.
    pub fn split(&self, frame: &str, cells: &mut StringRecord) {
        let pairs: Vec<Pair> = frame.lines().flat_map(pairs).collect();
        cells.extend(self.names.iter().map(|label| match pairs.iter().find(|(name, _)| name == label) {
            None => "",
            Some((_, "")) => "NaN",
            Some((_, value)) => value,
        }));
    }
}
