//! Decides whom to ask one question, how, and when to give up. It does no I/O, and takes the time
//! as an argument.

use std::time::Duration;

use domainkit_dnssec::ReplyError;
use tokio::time::Instant;

use super::health::ServerId;
use super::trouble::Trouble;

/// The first wait for a datagram, and the least head start of a server over the next.
const PATIENCE: Duration = Duration::from_millis(400);
/// A stream loses nothing, so a second connection is seldom of use. It is a stream's head start
/// too, or a fallback would win each time that a handshake has to come first.
const STREAM_PATIENCE: Duration = Duration::from_secs(2);
/// Each wait is twice the last, up to this.
const MAX_PATIENCE: Duration = Duration::from_millis(6400);
/// A server that fails is asked once more, after this pause.
const RETRY_PAUSE: Duration = Duration::from_millis(200);
const MAX_FAILURES: u8 = 2;
/// How often to see whether another lookup has freed a descriptor.
const DESCRIPTOR_PAUSE: Duration = Duration::from_millis(50);
const FORMERR: u16 = 1;
const SERVFAIL: u16 = 2;

pub(super) struct Exchange {
    servers: Vec<Server>,
    edns: Edns,
    deadline: Instant,
    trouble: Trouble,
}

/// Whether a query is of any use without EDNS. Signatures come only with it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Edns {
    Optional,
    Required,
}

pub(super) enum Action {
    Send(Transmission),
    /// Listen to the open transmissions until then.
    Wait(Instant),
    Fail(Trouble),
}

/// One request.
#[derive(Clone, Copy)]
pub(super) struct Transmission {
    pub(super) server: ServerId,
    pub(super) slot: Slot,
    pub(super) manner: Manner,
}

/// The first request stays open, for a server that is merely slow. Only the latest repeat does, so
/// a silent server never holds more than two sockets.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Slot {
    First,
    Repeat,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Manner {
    pub(super) edns: bool,
    pub(super) stream: bool,
}

struct Server {
    id: ServerId,
    manner: Manner,
    /// When to send to it next.
    due: Instant,
    /// The wait after the latest request, if one is open.
    patience: Option<Duration>,
    was_asked: bool,
    was_truncated: bool,
    failures: u8,
    detour: Detour,
}

/// A garbled datagram may be a reply that was cut short without a word, so a stream is tried once.
/// It may also be noise, so the datagrams go on, and a stream that fails counts for nothing.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Detour {
    Untried,
    Due,
    Taken,
}

impl Transmission {
    pub(super) fn replaces(self, open: Self) -> bool {
        (self.server, self.slot, self.manner.stream) == (open.server, open.slot, open.manner.stream)
    }
}

impl Exchange {
    pub(super) fn new(
        order: impl ExactSizeIterator<Item = (ServerId, Manner)>,
        edns: Edns,
        now: Instant,
        deadline: Instant,
    ) -> Self {
        // A short deadline must still leave each server its turn.
        let turns = u32::try_from(order.len() + 1).unwrap_or(u32::MAX).max(3);
        let stream_head_start = ((deadline - now) / turns).clamp(PATIENCE, STREAM_PATIENCE);
        let mut servers = Vec::new();
        let mut due = now;
        for (id, manner) in order {
            servers.push(Server {
                id,
                manner,
                due,
                patience: None,
                was_asked: false,
                was_truncated: false,
                failures: 0,
                detour: Detour::Untried,
            });
            due += if manner.stream { stream_head_start } else { PATIENCE };
        }
        let trouble = if servers.is_empty() { Trouble::NoServer } else { Trouble::Silence };
        Self { servers, edns, deadline, trouble }
    }

    pub(super) fn next_action(&mut self, now: Instant) -> Action {
        if let Some(server) = self.servers.iter_mut().find(|server| server.detour == Detour::Due) {
            server.detour = Detour::Taken;
            let manner = Manner { stream: true, ..server.manner };
            return Action::Send(Transmission { server: server.id, slot: Slot::First, manner });
        }
        let hopeful = self.servers.iter_mut().filter(|server| server.failures < MAX_FAILURES);
        match hopeful.min_by_key(|server| server.due).filter(|_| now < self.deadline) {
            None => Action::Fail(self.most_telling()),
            Some(server) if now < server.due => Action::Wait(server.due.min(self.deadline)),
            Some(server) => Action::Send(server.transmission(now)),
        }
    }

    fn most_telling(&self) -> Trouble {
        let mut silent =
            self.servers.iter().filter(|server| server.was_asked && server.failures == 0);
        match &self.trouble {
            // It had the answer, so its silence is not that of the domain's servers.
            Trouble::Silence if silent.clone().any(|server| server.was_truncated) => {
                Trouble::Transport("a truncated reply was not sent again over TCP in time".into())
            }
            // A spare that is down must not make a domain that hangs look like our own fault.
            Trouble::Transport(_) if silent.any(|server| !server.was_truncated) => Trouble::Silence,
            trouble => trouble.clone(),
        }
    }

    /// The request stays open, since the true reply may still come.
    pub(super) fn on_garbled(&mut self, transmission: Transmission, error: ReplyError) {
        if self.trouble == Trouble::Silence {
            self.trouble = error.into();
        }
        let server = self.servers.iter_mut().find(|server| server.awaits(transmission));
        if let Some(server) = server.filter(|server| server.may_take_detour()) {
            server.detour = Detour::Due;
        }
    }

    pub(super) fn on_trouble(
        &mut self,
        transmission: Transmission,
        trouble: Trouble,
        now: Instant,
    ) {
        let Some(server) = self.servers.iter_mut().find(|server| server.awaits(transmission))
        else {
            return;
        };
        match trouble {
            Trouble::Reply(error @ ReplyError::Garbled(_)) if server.may_take_detour() => {
                return self.on_garbled(transmission, error);
            }
            Trouble::Reply(ReplyError::Truncated) if !server.manner.stream => {
                server.manner.stream = true;
                server.was_truncated = true;
                return server.restart_at(now);
            }
            Trouble::Reply(ReplyError::ResponseCode(FORMERR))
                if server.manner.edns && self.edns == Edns::Optional =>
            {
                server.manner.edns = false;
                return server.restart_at(now);
            }
            Trouble::OutOfDescriptors if transmission.slot == Slot::Repeat => return,
            Trouble::OutOfDescriptors => server.restart_at(now + DESCRIPTOR_PAUSE),
            Trouble::NoRuntime(_) => server.failures = MAX_FAILURES,
            _ => {
                server.failures = server.failures.saturating_add(1);
                server.restart_at(now + RETRY_PAUSE);
                if let Some(next) = self.servers.iter_mut().find(|server| !server.was_asked) {
                    next.due = now;
                }
            }
        }
        match (&self.trouble, &trouble) {
            // What a server said tells more than that another could not be reached.
            (Trouble::Reply(_), Trouble::Transport(_)) => {}
            // A spare that turns us away must not make a broken domain look like our own fault.
            (Trouble::Reply(ReplyError::ResponseCode(SERVFAIL)), Trouble::Reply(_)) => {}
            _ => self.trouble = trouble,
        }
    }

    /// The servers that were asked before the winner, or that failed.
    pub(super) fn beaten_by(&self, winner: ServerId) -> impl Iterator<Item = ServerId> {
        let earlier = self.servers.iter().take_while(move |server| server.id != winner);
        let failed = self.servers.iter().filter(|server| server.failures > 0);
        earlier.chain(failed).map(|server| server.id)
    }
}

impl Server {
    fn awaits(&self, transmission: Transmission) -> bool {
        self.id == transmission.server && self.manner == transmission.manner
    }

    fn may_take_detour(&self) -> bool {
        !self.manner.stream && self.detour == Detour::Untried
    }

    fn transmission(&mut self, now: Instant) -> Transmission {
        let (slot, patience) = match self.patience {
            None if self.manner.stream => (Slot::First, STREAM_PATIENCE),
            None => (Slot::First, PATIENCE),
            Some(last) => (Slot::Repeat, MAX_PATIENCE.min(last * 2)),
        };
        self.patience = Some(patience);
        self.due = now + patience;
        self.was_asked = true;
        Transmission { server: self.id, slot, manner: self.manner }
    }

    fn restart_at(&mut self, due: Instant) {
        self.patience = None;
        self.due = due;
    }
}
