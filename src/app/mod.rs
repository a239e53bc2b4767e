//! The window.
//!
//! Each pass has three steps. The [`Session`] takes in what the workers have finished. The panels
//! draw from the state, and emit [`Command`]s. Then [`actions`] carries those out.

// Each room uses only those above it, and only the last two see the whole `App`.
mod state;

mod command;

mod work;

mod ui;

mod editor;

mod dialogs;

mod panels;

mod actions;

pub mod probe;

#[cfg(test)]
mod tests;

use std::path::PathBuf;
use std::time::Duration;

use eframe::egui::{self, Context, Ui, ViewportCommand};

use crate::estimator::Method;
use crate::export::png;
use crate::figure::drawing::style::Palette;
use crate::scenario::Loaded;
use crate::scenario::ViewKind;
use crate::scenario::limits::MOST_FRAMES;
use command::{Command, Notice, Outbox};
use dialogs::Dialog;
use panels::{Screen, Status};
use state::document::Document;
use state::drafts::Drafts;
use state::recall::Recall;
use state::settings::Settings;
use state::viewer::Viewer;
use ui::{keys, theme};
use work::session::Session;
use work::task::{Task, Waker};
use work::watcher::Watcher;

pub const FIRST_SCENARIO: &str = "paper-nonlinear";
const NAME: &str = "Zonoscope";
/// How often progress is redrawn while workers are busy.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(60);

/// What the command line asks the window to show first.
#[derive(Default)]
pub struct Launch {
    pub loaded: Option<Loaded>,
    pub step: Option<usize>,
    pub view: Option<ViewKind>,
    pub methods: Vec<Method>,
}

/// Opens the window, and returns when it closes.
pub fn launch(launch: Launch) -> Result<(), String> {
    let mut viewport = egui::ViewportBuilder::default()
        .with_app_id("zonoscope")
        .with_inner_size([1400.0, 880.0])
        .with_min_inner_size([680.0, 460.0]);
    if let Ok(icon) = png::rasterize(include_str!("../../assets/icon.svg"), 4.0) {
        viewport = viewport.with_icon(egui::IconData {
            width: icon.width(),
            height: icon.height(),
            rgba: icon.take(),
        });
    }
    let create = |creation: &eframe::CreationContext| {
        let mut app = App::new(&creation.egui_ctx, launch, eframe::storage_dir("zonoscope"));
        app.has_file_dialogs = true;
        Ok(Box::new(app) as Box<dyn eframe::App>)
    };
    let options = eframe::NativeOptions {
        viewport,
        // The Quit in winit's own menu takes Cmd+Q, and ends the program without a question.
        #[cfg(target_os = "macos")]
        event_loop_builder: Some(Box::new(|builder| {
            winit::platform::macos::EventLoopBuilderExtMacOS::with_default_menu(builder, false);
        })),
        ..Default::default()
    };
    eframe::run_native(NAME, options, Box::new(create)).map_err(|error| error.to_string())
}

pub struct App {
    context: Context,
    /// Where settings and drafts live.
    folder: Option<PathBuf>,
    settings: Settings,
    saved_settings: Settings,
    document: Document,
    drafts: Drafts,
    viewer: Viewer,
    session: Session,
    dialog: Option<Dialog>,
    notice: Option<Notice>,
    /// A file being written. Its result is the news or the problem.
    export: Option<Task<Result<String, String>>>,
    watcher: Watcher,
    waker: Waker,
    has_file_dialogs: bool,
    title: String,
    may_close: bool,
    /// As of the last pass.
    was_presenting: bool,
}

impl App {
    pub fn new(context: &Context, launch: Launch, folder: Option<PathBuf>) -> Self {
        theme::install(context);
        let settings = folder.as_deref().map(Settings::load).unwrap_or_default();
        context.set_zoom_factor(settings.zoom);
        let waker = Waker::new(context);
        let mut app = Self {
            context: context.clone(),
            saved_settings: settings.clone(),
            document: Document::default(),
            drafts: Drafts::new(folder.as_deref()),
            viewer: Viewer::default(),
            session: Session::new(waker.clone()),
            dialog: None,
            notice: None,
            export: None,
            watcher: Watcher::new(waker.clone()),
            has_file_dialogs: false,
            title: String::new(),
            may_close: false,
            was_presenting: false,
            settings,
            folder,
            waker,
        };
        match launch.loaded {
            Some(loaded) => app.adopt(Document::of_scenario(&loaded.scenario), Some(loaded)),
            None => app.resume(),
        }
        if let Some(recall) = &app.settings.last_view {
            recall.restore(&mut app.viewer, &app.document);
        }
        if let Some(step) = launch.step {
            (app.viewer.k, app.viewer.wants_end) = (step.min(MOST_FRAMES), false);
        }
        if let Some(view) = launch.view {
            app.viewer.tab = view.into();
            app.search_if_asked(view);
        }
        if !launch.methods.is_empty() {
            app.viewer.show_methods(launch.methods);
        }
        app.viewer.tour = (!app.settings.has_seen_tour).then_some(0);
        app.dialog = app.drafts.orphan().map(Dialog::Recover);
        app
    }

    /// Whether anything is still being computed or written.
    pub fn is_busy(&self) -> bool {
        self.session.is_busy() || self.export.is_some() || self.dialog.as_ref().is_some_and(Dialog::is_busy)
    }

    /// One pass, which follows [`tend`](Self::tend).
    pub fn show(&mut self, ui: &mut Ui) {
        self.context.set_theme(self.settings.theme);
        self.session.update(&self.document, &self.viewer, &self.settings);
        let seconds = f64::from(ui.input(|input| input.stable_dt));
        let k = self.viewer.k;
        if self.pass_time(seconds) {
            ui.request_repaint();
        }
        if self.viewer.k != k {
            self.session.update(&self.document, &self.viewer, &self.settings);
        }

        let outbox = Outbox::default();
        keys::read(ui, &outbox, self.dialog.is_some());
        let export = self.export.as_ref().map(|task| task.progress.fraction());
        let status = Status { notice: self.notice.as_ref(), export };
        panels::show(ui, &self.screen(theme::palette(ui), &outbox), status);
        self.preview_figure();
        if let Some(dialog) = &mut self.dialog {
            dialog.show(ui, &self.document, &outbox);
        }
        let mut commands = outbox.into_commands();

        let dropped = ui.input(|input| input.raw.dropped_files.first().map(|file| file.path().to_owned()));
        commands.extend(dropped.map(Command::Drop));
        // A drag, or a stay in one text field, is a single step to undo.
        let is_dragging = ui.input(|input| input.pointer.any_down() || input.pointer.any_released());
        let typing = ui.memory(|memory| memory.focused()).filter(|_| self.context.text_edit_focused());
        self.document.set_gesture(typing.or(is_dragging.then(|| egui::Id::unique("drag"))));
        if !commands.is_empty() {
            commands.into_iter().for_each(|command| self.apply(command));
            self.session.update(&self.document, &self.viewer, &self.settings);
            ui.request_repaint();
        }
        self.keep_records(is_dragging);
        if self.is_busy() {
            ui.request_repaint_after(PROGRESS_INTERVAL);
        }
    }

    /// Brings the title, the settings file and the draft up to date.
    fn keep_records(&mut self, is_dragging: bool) {
        let title = format!(
            "{}{} – {NAME}",
            self.document.title(),
            if self.document.is_modified() { " *" } else { "" }
        );
        if title != self.title {
            self.context.send_viewport_cmd(ViewportCommand::Title(title.clone()));
            self.title = title;
        }
        self.keep_zoom();
        let names = self.session.run().map(|run| run.job.names());
        let recall = names.and_then(|names| Recall::of(&self.viewer, &self.document, names));
        self.settings.last_view = recall.or(self.settings.last_view.take());
        if self.settings != self.saved_settings && !is_dragging {
            self.saved_settings = self.settings.clone();
            if let Some(Err(problem)) = self.folder.as_deref().map(|folder| self.settings.save(folder)) {
                self.complain(format!("Your settings will not be remembered. {problem}"));
            }
        }
        self.keep_draft();
    }

    fn screen<'a>(&'a self, palette: &'static Palette, outbox: &'a Outbox) -> Screen<'a> {
        let Self { document, settings, viewer, session, .. } = self;
        Screen { document, settings, viewer, session, palette, outbox }
    }

    fn announce(&mut self, text: impl Into<String>) {
        self.notice = Some(Notice::news(text));
    }

    fn complain(&mut self, text: impl Into<String>) {
        self.notice = Some(Notice::problem(text));
    }
}

impl eframe::App for App {
    fn logic(&mut self, _context: &Context, _frame: &mut eframe::Frame) {
        self.tend();
    }

    fn on_exit(&mut self, _gl: Option<&eframe::glow::Context>) {
        self.rescue();
    }

    fn ui(&mut self, ui: &mut Ui, _frame: &mut eframe::Frame) {
        self.show(ui);
    }

    // Only the window's geometry is left to eframe. The rest is in our own versioned settings.
    fn persist_egui_memory(&self) -> bool {
        false
    }
}
