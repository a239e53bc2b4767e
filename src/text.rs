//! Wording and numbers for people to read.

/// The candidate that `word` most likely misspells.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = excerpt(word).to_lowercase();
    let likeness = |candidate: &str| {
        let candidate = excerpt(candidate).to_lowercase();
        strsim::jaro_winkler(&word, &candidate) + strsim::normalized_damerau_levenshtein(&word, &candidate)
    };
    let scored = candidates.into_iter().map(|candidate| (likeness(candidate), candidate));
    let best =
        scored.filter(|(score, _)| *score >= 1.1).max_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(a.1)));
    best.map(|(_, candidate)| candidate)
}

/// "; did you mean `x`?" for the nearest candidate, or nothing.
pub fn suggestion<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    nearest(word, candidates).map_or_else(String::new, |name| format!("; did you mean `{name}`?"))
}

/// The start of a user's text, short and printable enough to quote in a message.
pub fn excerpt(text: &str) -> String {
    shortened(text, 60).chars().map(|c| if c.is_control() { '\u{fffd}' } else { c }).collect()
}

/// `text`, cut to at most `most` characters with an ellipsis.
pub fn shortened(text: &str, most: usize) -> String {
    match text.chars().nth(most) {
        Some(_) => text.chars().take(most.saturating_sub(1)).chain(['…']).collect(),
        None => text.to_owned(),
    }
}

/// "1 row", "2 rows".
pub fn count(number: usize, noun: &str) -> String {
    match (number, noun.strip_suffix("ry")) {
        (1, _) => format!("1 {noun}"),
        (_, Some(stem)) => format!("{number} {stem}ries"),
        _ if noun.ends_with(['s', 'x']) => format!("{number} {noun}es"),
        _ => format!("{number} {noun}s"),
    }
}

/// "a", "a and b", "a, b and c".
pub fn listed(items: impl IntoIterator<Item = impl ToString>) -> String {
    match &items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>()[..] {
        [others @ .., last] if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        few => few.concat(),
    }
}

/// `value` to `digits` significant digits, with an exponent only where it shortens.
pub fn significant(value: f64, digits: usize) -> String {
    if value == 0.0 || !value.is_finite() {
        return (value + 0.0).to_string();
    }
    let scientific = format!("{value:.*e}", digits.max(1) - 1);
    let (mantissa, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    match exponent.parse::<i32>().unwrap_or(0) {
        exponent @ -4..=5 => {
            let decimals = (digits as i32 - 1 - exponent).max(0) as usize;
            without_trailing_zeros(&format!("{value:.decimals$}")).to_owned()
        }
        exponent => format!("{}e{exponent}", without_trailing_zeros(mantissa)),
    }
}

fn without_trailing_zeros(number: &str) -> &str {
    if number.contains('.') { number.trim_end_matches('0').trim_end_matches('.') } else { number }
}

/// `value` to three significant digits.
pub fn short(value: f64) -> String {
    significant(value, 3)
}

/// The significant digits that show `value` to about a hundredth of `detail`.
pub fn digits_for(value: f64, detail: f64) -> usize {
    let extra = (value.abs() / detail.abs()).log10().ceil();
    if extra.is_finite() { (3.0 + extra.clamp(0.0, 13.0)) as usize } else { 6 }
}

/// The ends of a range, rounded outward, with enough digits to tell them apart.
pub fn outward(lower: f64, upper: f64) -> [String; 2] {
    outward_to(lower, upper, digits_for(lower.abs().max(upper.abs()), upper - lower))
}

/// The ends of a range, rounded outward to `digits` significant digits.
pub fn outward_to(lower: f64, upper: f64, digits: usize) -> [String; 2] {
    [(lower, -1.0), (upper, 1.0)].map(|(end, direction)| {
        let nearest = significant(end, digits);
        let shown: f64 = nearest.parse().unwrap_or(end);
        if (shown - end) * direction >= 0.0 {
            return nearest;
        }
        let last_place = 10_f64.powf(end.abs().log10().floor() + 1.0 - digits as f64);
        significant(shown + direction * last_place, digits)
    })
}

/// "[lower, upper]", rounded outward.
pub fn range(lower: f64, upper: f64) -> String {
    let [lower, upper] = outward(lower, upper);
    format!("[{lower}, {upper}]")
}

/// The same, with digits enough to show a difference of `detail` too.
pub fn range_to(lower: f64, upper: f64, detail: f64) -> String {
    let width = upper - lower;
    let detail = if width > 0.0 { width.min(10.0 * detail) } else { detail };
    let [lower, upper] = outward_to(lower, upper, digits_for(lower.abs().max(upper.abs()), detail));
    format!("[{lower}, {upper}]")
}

/// A ratio as a percentage with sensible digits.
pub fn percent(ratio: f64) -> String {
    match (100.0 * ratio).abs() {
        size if size < 0.05 => "0%".to_owned(),
        size if size < 9.95 => format!("{:.1}%", 100.0 * ratio),
        size if size < 1e5 => format!("{:.0}%", 100.0 * ratio),
        _ => format!("{}%", significant(100.0 * ratio, 2)),
    }
}

/// A ratio as a percentage, or as a factor once that is easier to read.
pub fn multiple(ratio: f64) -> String {
    if ratio < 10.0 { percent(ratio) } else { format!("{}×", short(ratio)) }
}

/// How much of a prior is left. A tiny share is given in words, as a percentage with an exponent is hard to read.
pub fn left_of_prior(share: f64) -> String {
    let mut words = [(1e-12, "trillionth"), (1e-9, "billionth"), (1e-6, "millionth")].into_iter();
    match words.find(|(size, _)| share < *size) {
        Some((_, word)) => format!("Under a {word} of the prior is left"),
        None => format!("{}% of the prior is left", significant(100.0 * share, 2)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_sensible_digits() {
        let shown = [0.0, 1234.6, 0.012_345, 9.9996, 1.2e-19, -4e8].map(short);
        assert_eq!(shown, ["0", "1235", "0.0123", "10", "1.2e-19", "-4e8"]);
    }

    #[test]
    fn a_share_of_the_prior_has_no_exponent() {
        let shown = [0.25, 1.2e-6, 9e-7, 3.5e-18]
            .map(|share| left_of_prior(share).replace(" of the prior is left", ""));
        assert_eq!(shown, ["25%", "0.00012%", "Under a millionth", "Under a trillionth"]);
    }

    #[test]
    fn a_shown_range_contains_the_true_one() {
        for (lower, upper) in [(0.123_46, 0.987_64), (1.0 - 2e-10, 1.0 + 2e-10), (-9.9994, -0.001_234_9)] {
            let [low, high] = outward(lower, upper).map(|end| end.parse::<f64>().unwrap());
            assert!(low <= lower && upper <= high && high - low < 1.05 * (upper - lower));
        }
    }

    #[test]
    fn only_a_near_name_is_suggested() {
        assert_eq!(nearest("paramters", ["states", "parameters"]), Some("parameters"));
        assert_eq!(nearest("colour", ["states", "parameters"]), None);
    }
}
