//! Fonts, colours and spacing.

use std::sync::Arc;

use eframe::egui::{
    self, Color32, Context, CornerRadius, FontData, FontDefinitions, FontFamily, FontId, Margin, Stroke,
    Style, TextStyle, Theme, Ui, vec2,
};

use super::paint::color;
use crate::export::png::{BOLD_FONT, FALLBACK_FONT, REGULAR_FONT};
use crate::figure::drawing::Color;
use crate::figure::drawing::style::{DARK, LIGHT, Palette};

static MONOSPACE_FONT: &[u8] = include_bytes!("../../../assets/fonts/DejaVuSansMono.ttf");

pub const BODY: f32 = 13.5;
pub const SMALL: f32 = 12.0;

pub fn palette(ui: &Ui) -> &'static Palette {
    if ui.visuals().dark_mode { &DARK } else { &LIGHT }
}

/// The colour of what is selected or in progress. No method has it.
pub fn accent(ui: &Ui) -> Color32 {
    ui.visuals().hyperlink_color
}

pub fn bold(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name("bold".into()))
}

/// One font for a whole formula, so that its accents and operators match.
pub fn mathematics(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name("mathematics".into()))
}

pub fn install(context: &Context) {
    let mut fonts = FontDefinitions::empty();
    for (name, data) in [
        ("regular", REGULAR_FONT),
        ("bold", BOLD_FONT),
        ("fallback", FALLBACK_FONT),
        ("monospace", MONOSPACE_FONT),
    ] {
        fonts.font_data.insert(name.to_owned(), Arc::new(FontData::from_static(data)));
    }
    let families = [
        (FontFamily::Proportional, ["regular", "fallback"]),
        (FontFamily::Monospace, ["monospace", "fallback"]),
        (bold(BODY).family, ["bold", "fallback"]),
        (mathematics(BODY).family, ["fallback", "regular"]),
    ];
    fonts.families = families.map(|(family, names)| (family, names.map(str::to_owned).to_vec())).into();
    context.set_fonts(fonts);
    context.style_mut_of(Theme::Light, |style| restyle(style, &LIGHT));
    context.style_mut_of(Theme::Dark, |style| restyle(style, &DARK));
}

fn restyle(style: &mut Style, palette: &Palette) {
    style.text_styles = [
        (TextStyle::Small, FontId::proportional(SMALL)),
        (TextStyle::Body, FontId::proportional(BODY)),
        (TextStyle::Button, FontId::proportional(BODY)),
        (TextStyle::Heading, bold(17.0)),
        (TextStyle::Monospace, FontId::monospace(12.5)),
    ]
    .into();
    let spacing = &mut style.spacing;
    spacing.item_spacing = vec2(6.0, 6.0);
    spacing.button_padding = vec2(8.0, 3.0);
    spacing.interact_size = vec2(36.0, 24.0);
    spacing.window_margin = Margin::same(14);
    spacing.menu_margin = Margin::same(6);
    spacing.slider_rail_height = 4.0;
    spacing.combo_width = 40.0;
    spacing.combo_height = 420.0;
    spacing.tooltip_width = 340.0;
    spacing.icon_width = 15.0;
    spacing.scroll = egui::style::ScrollStyle::thin();
    style.interaction.selectable_labels = false;
    style.interaction.tooltip_delay = 0.35;

    let hex = |rgb: [u32; 2]| color(Color::hex(rgb[usize::from(palette.is_dark)]));
    let (ink, edge) = (color(palette.ink), hex([0xd9dde4, 0x2b303b]));
    let visuals = &mut style.visuals;
    visuals.panel_fill = hex([0xf5f6f9, 0x191c23]);
    visuals.window_fill = hex([0xffffff, 0x1f232b]);
    visuals.extreme_bg_color = color(palette.background);
    visuals.faint_bg_color = hex([0xf0f2f6, 0x1b1f27]);
    visuals.window_stroke = Stroke::new(1.0, edge);
    visuals.window_corner_radius = CornerRadius::same(10);
    visuals.menu_corner_radius = CornerRadius::same(8);
    visuals.weak_text_color = Some(color(palette.muted));
    visuals.hyperlink_color = hex([0x4f55d6, 0x8f96ff]);
    visuals.error_fg_color = color(palette.danger);
    visuals.warn_fg_color = hex([0x9a5b00, 0xf0c060]);
    visuals.selection.bg_fill = hex([0xcfd3fb, 0x3d4488]);
    visuals.selection.stroke = Stroke::new(1.0, hex([0x23278a, 0xf0f1ff]));
    visuals.slider_trailing_fill = true;
    visuals.handle_shape = egui::style::HandleShape::Circle;
    visuals.indent_has_left_vline = false;
    // A blinking cursor would keep an idle window drawing.
    visuals.text_cursor.blink = false;
    let widgets = &mut visuals.widgets;
    let states = [
        (&mut widgets.noninteractive, hex([0xf5f6f9, 0x191c23]), edge),
        (&mut widgets.inactive, hex([0xe6e9ef, 0x292e39]), edge),
        (&mut widgets.hovered, hex([0xdadee7, 0x353c4a]), color(palette.axis)),
        (&mut widgets.active, hex([0xcdd2de, 0x414959]), color(palette.muted)),
        (&mut widgets.open, hex([0xdadee7, 0x353c4a]), color(palette.axis)),
    ];
    for (state, fill, stroke) in states {
        (state.bg_fill, state.weak_bg_fill, state.expansion) = (fill, fill, 0.0);
        (state.bg_stroke, state.fg_stroke) = (Stroke::new(1.0, stroke), Stroke::new(1.4, ink));
        state.corner_radius = CornerRadius::same(5);
    }
}
