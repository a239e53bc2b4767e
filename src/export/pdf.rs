//! PDF files, converted from SVG. Shapes stay vectors and text stays text, with its fonts embedded.

use svg2pdf::{ConversionOptions, PageOptions};

use super::png;

/// The resolution at which the parser turns an SVG's centimetres into pixels.
const SVG_DPI: f32 = 96.0;

pub fn encode(svg: &str) -> Result<Vec<u8>, String> {
    svg2pdf::to_pdf(&png::parse(svg)?, ConversionOptions::default(), PageOptions { dpi: SVG_DPI })
        .map_err(|error| error.to_string())
}
