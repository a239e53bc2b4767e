//! What a panel is given.

use std::ops::Deref;

use crate::app::command::{Command, Outbox};
use crate::app::state::document::Document;
use crate::app::state::settings::Settings;
use crate::app::state::traces::{Topic, TraceKind};
use crate::app::state::viewer::Viewer;
use crate::app::work::session::Session;
use crate::figure::drawing::style::Palette;

/// What a panel may read, and its way to ask for a change. Files, drafts, dialogs and running
/// exports are out of its reach.
#[derive(Clone, Copy)]
pub struct Screen<'a> {
    pub document: &'a Document,
    pub settings: &'a Settings,
    pub viewer: &'a Viewer,
    pub session: &'a Session,
    pub palette: &'static Palette,
    pub outbox: &'a Outbox,
}

impl Screen<'_> {
    /// The frame that every part of the window shows. It is that of the picture, which may be a
    /// moment behind the one that is wanted.
    pub fn k(&self) -> usize {
        let k = self.session.scene().map_or(self.viewer.k, |scene| scene.k);
        k.min(self.session.run().map_or(0, |run| run.job.last_frame()))
    }

    pub fn topic(&self) -> Topic {
        self.viewer.topic(self.document.definition())
    }

    /// Whether a trace has been chosen, for this kind of scenario and view.
    pub fn has_trace(&self, kind: TraceKind) -> bool {
        self.settings.shown_traces(self.viewer, self.document.definition()).contains(&kind)
    }

    /// Asks for a change to the remembered settings.
    pub fn configure(&self, change: impl FnOnce(&mut Settings)) {
        let mut settings = self.settings.clone();
        change(&mut settings);
        self.send(Command::Configure(Box::new(settings)));
    }
}

impl Deref for Screen<'_> {
    type Target = Outbox;

    fn deref(&self) -> &Outbox {
        self.outbox
    }
}
