//! Runs a search off the UI thread, at a pace that can be watched.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::app::work::task::{Task, Waker};
use crate::cancel::Cancel;
use crate::export::snapshot::Snapshot;
use crate::identify::{Budget, Findings, Search, SearchStatus};
use crate::run::Job;

/// A search that has not converged by then waits for the user.
const LONGEST_RUN: Duration = Duration::from_secs(60);
/// A search that converged within this much work draws a finer picture unasked, up to twice, and for
/// no longer than this each time.
const QUICK: Duration = Duration::from_millis(2500);
const MOST_REFINEMENTS: usize = 2;

/// A small problem is solved in a blink, so its first rounds are each held on show. The beat quickens
/// until it is too short to see, which delays the result by three seconds at most.
const FIRST_BEAT: Duration = Duration::from_millis(260);
const LAST_BEAT: Duration = Duration::from_millis(30);
const QUICKENING: f64 = 0.92;
/// Costly snapshots get no beat. Those of so few frames count as cheap, even if a busy machine has delayed one.
const SHORT_RECORD: usize = 200;
/// After the beat, a snapshot is made this often, unless that would take over a tenth of the time.
const BETWEEN_SNAPSHOTS: Duration = Duration::from_millis(80);
const WORK_PER_SNAPSHOT: u32 = 10;

type Mailbox = Arc<Mutex<Option<Snapshot>>>;

/// Dropping it cancels the search.
pub struct Worker {
    /// It gives back the search, and how long it ran.
    pub task: Task<(Search, Duration)>,
    stop: Cancel,
    mailbox: Mailbox,
}

impl Worker {
    /// A search that `has_converged` is asked for more detail.
    pub fn start(job: Job, search: Option<Search>, has_converged: bool, waker: &Waker) -> Self {
        let (stop, mailbox) = <(Cancel, Mailbox)>::default();
        let mut pacer = Pacer {
            stop: stop.clone(),
            mailbox: mailbox.clone(),
            waker: waker.clone(),
            beat: if search.is_none() { FIRST_BEAT } else { Duration::ZERO },
            shown_at: Instant::now(),
            shown_passes: 0,
            cost: Duration::ZERO,
            rested: Duration::ZERO,
            has_converged,
            job,
        };
        let task = Task::spawn(waker, move |_| {
            let began = Instant::now();
            let mut search = search.unwrap_or_else(|| Search::for_picture(pacer.job.clone()));
            if has_converged {
                search.refine();
            }
            pacer.run(&mut search, if has_converged { 0 } else { MOST_REFINEMENTS });
            (search, began.elapsed())
        });
        Self { task, stop, mailbox }
    }

    /// Ends the search at once. It can then be taken from the task.
    pub fn stop(&self) {
        self.stop.cancel();
    }

    pub fn newest(&self) -> Option<Snapshot> {
        self.mailbox.lock().unwrap_or_else(PoisonError::into_inner).take()
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.stop();
    }
}

struct Pacer {
    job: Job,
    stop: Cancel,
    mailbox: Mailbox,
    waker: Waker,
    /// How long the last snapshot stays on show at least.
    beat: Duration,
    shown_at: Instant,
    shown_passes: usize,
    /// What the last snapshot took to make.
    cost: Duration,
    /// The time spent in waiting for the beat.
    rested: Duration,
    /// Whether the usual tolerance has been met, whatever detail is asked for now.
    has_converged: bool,
}

impl Pacer {
    fn run(&mut self, search: &mut Search, polishes: usize) {
        let began = Instant::now();
        if search.passes() == 0 {
            self.send(search);
        }
        self.has_converged |= self.run_for(search, LONGEST_RUN) == SearchStatus::Converged;
        for _ in 0..polishes {
            if self.has_converged && began.elapsed() < QUICK + self.rested {
                search.refine();
                search.set_tolerance(Search::DEFAULT_TOLERANCE);
                self.run_for(search, QUICK);
            }
        }
        // What is on show stays valid, so a stop does not wait for a large snapshot.
        if !self.stop.is_cancelled() || self.cost < LAST_BEAT {
            self.send(search);
        }
    }

    fn run_for(&mut self, search: &mut Search, time: Duration) -> SearchStatus {
        search.run_unless(&self.stop.clone(), Budget::time(time), |search| {
            self.after_round(search);
            ControlFlow::Continue(())
        })
    }

    fn after_round(&mut self, search: &Search) {
        const NAP: Duration = Duration::from_millis(5);
        let is_cheap = self.cost < LAST_BEAT || self.job.record().frames() <= SHORT_RECORD;
        let is_paced = self.beat > LAST_BEAT && is_cheap && search.passes() > self.shown_passes;
        if is_paced {
            let began = Instant::now();
            while self.shown_at.elapsed() < self.beat && !self.stop.is_cancelled() {
                std::thread::sleep(NAP);
            }
            (self.rested, self.beat) = (self.rested + began.elapsed(), self.beat.mul_f64(QUICKENING));
        }
        let is_due = self.shown_at.elapsed() > BETWEEN_SNAPSHOTS.max(WORK_PER_SNAPSHOT * self.cost);
        if (is_paced || is_due || search.box_count() == 0) && !self.stop.is_cancelled() {
            self.send(search);
        }
    }

    fn send(&mut self, search: &Search) {
        let (began, findings) = (Instant::now(), search.findings());
        let is_tight = self.has_converged && findings.gap.is_some_and(|gap| gap <= Search::DEFAULT_TOLERANCE);
        let status = if is_tight { SearchStatus::Converged } else { findings.status };
        let snapshot = Snapshot::new(&self.job, Findings { status, ..findings });
        let unseen = self.mailbox.lock().unwrap_or_else(PoisonError::into_inner).replace(snapshot);
        self.waker.wake();
        drop(unseen);
        (self.shown_at, self.shown_passes, self.cost) = (Instant::now(), search.passes(), began.elapsed());
    }
}
