//! The tasks of one check: which are still to be handed out, which are awaited, and their replies.

use std::{sync::Arc, time::Duration};

use domainkit_types::Timestamp;
use domainkit_types::dns::{Answer, DnsFailure, Question};

use super::super::task::{Reply, Task, Work};

/// Stands for one task.
#[derive(Clone, Copy)]
pub(super) struct Ticket(usize);

pub(super) struct Desk {
    now: Timestamp,
    deadline: Timestamp,
    entries: Vec<Entry>,
    /// The entries before this one have been handed out or passed over.
    handed_out: usize,
}

struct Entry {
    work: Arc<Work>,
    /// How long the driver is told to try.
    timeout: Duration,
    /// When a reply is too late.
    until: Timestamp,
    reply: Option<Reply>,
}

impl Desk {
    pub(super) fn new(now: Timestamp, deadline: Timestamp) -> Self {
        Self { now, deadline, entries: Vec::new(), handed_out: 0 }
    }

    pub(super) fn now(&self) -> Timestamp {
        self.now
    }

    pub(super) fn deadline(&self) -> Timestamp {
        self.deadline
    }

    pub(super) fn time_left(&self) -> Duration {
        self.deadline.saturating_duration_since(self.now)
    }

    pub(super) fn advance(&mut self, now: Timestamp) {
        self.now = self.now.max(now);
    }

    /// The check is decided, so nothing more is awaited or handed out.
    pub(super) fn close(&mut self) {
        for entry in &mut self.entries {
            entry.until = entry.until.min(self.now);
        }
    }

    pub(super) fn post(&mut self, work: Work, timeout: Duration, until: Timestamp) -> Ticket {
        self.entries.push(Entry { work: Arc::new(work), timeout, until, reply: None });
        Ticket(self.entries.len() - 1)
    }

    /// An earlier asking of this question that serves one who would wait until then. A timeout
    /// does not serve one with more patience, so a lookup for a hint never cuts short another.
    pub(super) fn find(&self, question: &Question, until: Timestamp) -> Option<Ticket> {
        let serves = |entry: &Entry| {
            let is_answered = matches!(&entry.reply, Some(Reply::Answer(answer)) if answer.failed() != Some(&DnsFailure::Timeout));
            matches!(&*entry.work, Work::Resolve(asked) if asked == question)
                && (is_answered || entry.until >= until)
        };
        self.entries.iter().rposition(serves).map(Ticket)
    }

    pub(super) fn hand_out(&mut self) -> Option<Task> {
        while let Some(entry) = self.entries.get(self.handed_out) {
            let index = self.handed_out;
            self.handed_out += 1;
            if self.is_open(Ticket(index)) {
                let timeout = entry.timeout.min(entry.until.saturating_duration_since(self.now));
                return Some(Task { index, work: entry.work.clone(), timeout });
            }
        }
        None
    }

    pub(super) fn awaits(&self, task: &Task) -> bool {
        let is_ours =
            self.entries.get(task.index).is_some_and(|entry| Arc::ptr_eq(&entry.work, &task.work));
        is_ours && self.is_open(Ticket(task.index))
    }

    pub(super) fn accept(&mut self, task: &Task, reply: Reply) -> bool {
        let is_awaited = self.awaits(task);
        if is_awaited {
            self.entries[task.index].reply = Some(reply);
        }
        is_awaited
    }

    pub(super) fn is_open(&self, ticket: Ticket) -> bool {
        let entry = &self.entries[ticket.0];
        entry.reply.is_none() && self.now < entry.until
    }

    /// Whether the recursive server has a question that it has not answered yet.
    pub(super) fn awaits_an_answer(&self) -> bool {
        let mut entries = self.entries.iter().enumerate();
        entries.any(|(index, entry)| {
            matches!(*entry.work, Work::Resolve(_)) && self.is_open(Ticket(index))
        })
    }

    pub(super) fn answer(&self, ticket: Ticket) -> Option<&Answer> {
        match &self.entries[ticket.0].reply {
            Some(Reply::Answer(answer)) => Some(answer),
            _ => None,
        }
    }

    /// Gives `None` if no reply has come. An answer stays, for others who have the same question.
    pub(super) fn take(&mut self, ticket: Ticket) -> Option<Reply> {
        match self.entries[ticket.0].reply.as_mut()? {
            Reply::Answer(answer) => Some(Reply::Answer(answer.clone())),
            other => Some(std::mem::replace(other, Reply::Unable)),
        }
    }
}
