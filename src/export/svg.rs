//! Drawings as SVG. Text stays text, so that it can be searched and restyled.

use std::fmt::Write;

use super::paper::Paper;
use crate::figure::drawing::{Align, Color, Drawing, Item, Point};

/// `text` as XML character data. Characters that XML forbids become the replacement character.
pub(super) fn escaped(text: &str) -> String {
    let mut escaped = String::new();
    for c in text.chars() {
        match c {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '\n' | '\t' => escaped.push(' '),
            '\0'..='\x1f' | '\u{fffe}' | '\u{ffff}' => escaped.push('\u{fffd}'),
            c => escaped.push(c),
        }
    }
    escaped
}

fn paint(attribute: &str, Color([red, green, blue, alpha]): Color) -> String {
    let color = format!("{attribute}=\"#{red:02x}{green:02x}{blue:02x}\"");
    if alpha == 255 {
        color
    } else {
        format!("{color} {attribute}-opacity=\"{:.3}\"", f64::from(alpha) / 255.0)
    }
}

fn coordinates(points: impl IntoIterator<Item = Point>) -> String {
    points.into_iter().map(|[x, y]| format!("{x:.2},{y:.2}")).collect::<Vec<_>>().join(" ")
}

fn element(item: &Item) -> String {
    match item {
        Item::Fill { points, color, is_facet } => {
            let rendering = if *is_facet { " shape-rendering=\"crispEdges\"" } else { "" };
            format!(
                "<polygon points=\"{}\" {}{rendering}/>",
                coordinates(points.iter().copied()),
                paint("fill", *color)
            )
        }
        Item::Band { rungs, color } => {
            let around = rungs.iter().map(|rung| rung[0]).chain(rungs.iter().rev().map(|rung| rung[1]));
            format!("<polygon points=\"{}\" {}/>", coordinates(around), paint("fill", *color))
        }
        Item::Line { points, pen } => {
            let dash = pen.dash.pattern().map_or_else(String::new, |pattern| {
                let lengths: Vec<String> = pattern.iter().map(f64::to_string).collect();
                format!(" stroke-dasharray=\"{}\"", lengths.join(" "))
            });
            let (points, stroke) = (coordinates(points.iter().copied()), paint("stroke", pen.color));
            format!(
                "<polyline points=\"{points}\" fill=\"none\" {stroke} stroke-width=\"{:.2}\"{dash}/>",
                pen.width
            )
        }
        Item::Text { at: [x, y], text, font } => {
            let anchor = match font.align {
                Align::Start => "start",
                Align::Middle => "middle",
                Align::End => "end",
            };
            let weight = if font.is_bold { " font-weight=\"600\"" } else { "" };
            let slant = if font.is_italic { " font-style=\"italic\"" } else { "" };
            let turn = if font.is_upright {
                format!(" transform=\"rotate(-90 {x:.2} {y:.2})\"")
            } else {
                String::new()
            };
            // Centred by hand: office programs ignore `dominant-baseline`.
            let baseline = y + 0.36 * font.size;
            let (size, fill, text) = (font.size, paint("fill", font.color), escaped(text));
            format!(
                "<text x=\"{x:.2}\" y=\"{baseline:.2}\" font-size=\"{size:.1}\" \
                    text-anchor=\"{anchor}\" {fill}{weight}{slant}{turn}>{text}</text>"
            )
        }
    }
}

/// A drawing of the given size, on an opaque background. On `paper`, the file states its size in centimetres.
pub fn document(
    drawing: &Drawing,
    size @ [width, height]: [f64; 2],
    paper: Option<Paper>,
    background: Color,
) -> String {
    let [outer_width, outer_height] = size.map(|side| {
        paper.map_or_else(|| side.to_string(), |paper| format!("{:.3}cm", paper.centimetres(side)))
    });
    let mut svg = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
         <svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{outer_width}\" height=\"{outer_height}\" \
             viewBox=\"0 0 {width} {height}\" \
         font-family=\"Inter, 'Helvetica Neue', Arial, 'DejaVu Sans', sans-serif\" \
             stroke-linejoin=\"round\">\n\
         <rect width=\"{width}\" height=\"{height}\" {}/>\n",
        paint("fill", background)
    );
    for item in &drawing.items {
        let _ = writeln!(svg, "{}", element(item));
    }
    svg + "</svg>\n"
}
