//! Does the sending and waiting that an [`Exchange`] asks for.

use std::{future, pin::pin, task::Poll};

use domainkit_dnssec::{Query, Reply, ReplyError};
use domainkit_types::dns::Question;
use tokio::time::Instant;

use super::exchange::{Action, Edns, Exchange, Manner, Transmission};
use super::health::{Health, ServerId};
use super::ids::Ids;
use super::transport::{self, DnsRequest, Ignored};
use super::trouble::Trouble;
use crate::clock::{Deadline, within};
use crate::{BoxFuture, Dnssec};

pub(super) struct Pool {
    transports: Vec<transport::Shared>,
    health: Health,
    ids: Ids,
    dnssec: Dnssec,
    recursion: bool,
}

pub(super) struct Served {
    pub(super) reply: Reply,
    pub(super) server: ServerId,
}

struct Open<'a> {
    transmission: Transmission,
    reply: BoxFuture<'a, Result<Reply, Trouble>>,
    /// `None` once the exchange has been told of it.
    ignored: Option<Ignored>,
}

enum Event {
    Finished(Result<Reply, Trouble>),
    Garbled(ReplyError),
}

impl Pool {
    pub(super) fn new(transports: Vec<transport::Shared>, dnssec: Dnssec) -> Self {
        Self {
            health: Health::new(transports.len()),
            ids: Ids::default(),
            transports,
            dnssec,
            recursion: true,
        }
    }

    pub(super) fn without_recursion(self) -> Self {
        Self { recursion: false, ..self }
    }

    pub(super) fn dnssec(&self) -> Dnssec {
        self.dnssec
    }

    pub(super) fn health(&self) -> &Health {
        &self.health
    }

    pub(super) async fn ask(
        &self,
        question: &Question,
        shunned: &[ServerId],
        deadline: Deadline,
    ) -> Result<Served, Trouble> {
        let mut now = Instant::now();
        let mut order = self.health.order(now);
        order.retain(|server| !shunned.contains(server));
        let edns = if self.dnssec == Dnssec::Validate { Edns::Required } else { Edns::Optional };
        let with_manner = |server: ServerId| {
            (server, Manner { edns: true, stream: self.transports[server.0].is_stream() })
        };
        let mut exchange =
            Exchange::new(order.into_iter().map(with_manner), edns, now, deadline.instant());
        let mut open = Vec::<Open<'_>>::new();
        loop {
            let until = match exchange.next_action(now) {
                Action::Send(transmission) => {
                    open.retain(|old| !transmission.replaces(old.transmission));
                    let ignored = Ignored::default();
                    let reply =
                        Box::pin(self.send(question, transmission, deadline, ignored.clone()));
                    open.push(Open { transmission, reply, ignored: Some(ignored) });
                    continue;
                }
                Action::Wait(until) => until,
                Action::Fail(trouble) => return Err(trouble),
            };
            let event = within(until - now, pin!(next_event(&mut open))).await;
            now = Instant::now();
            match event {
                Some((Transmission { server, .. }, Event::Finished(Ok(reply)))) => {
                    self.health.record(server, exchange.beaten_by(server), now);
                    return Ok(Served { reply, server });
                }
                Some((transmission, Event::Finished(Err(trouble)))) => {
                    exchange.on_trouble(transmission, trouble, now);
                }
                Some((transmission, Event::Garbled(error))) => {
                    exchange.on_garbled(transmission, error);
                }
                None => {}
            }
        }
    }

    async fn send(
        &self,
        question: &Question,
        transmission: Transmission,
        deadline: Deadline,
        ignored: Ignored,
    ) -> Result<Reply, Trouble> {
        let query = Query::new(question.clone(), self.ids.take()?)
            .with_recursion(self.recursion)
            .with_edns(transmission.manner.edns)
            .with_signatures(self.dnssec == Dnssec::Validate)
            // RFC 6840 5.7: a server sets the bit only for those who ask.
            .with_authentic_data(self.dnssec == Dnssec::TrustAd);
        let transport = &self.transports[transmission.server.0];
        let needs_stream = transmission.manner.stream && !transport.is_stream();
        let request = DnsRequest::new(query, needs_stream, deadline, ignored);
        let message = transport.exchange(&request).await?;
        Ok(request.read_reply(&message)?)
    }
}

/// A request that has finished leaves the list. With none open, this waits for ever.
async fn next_event(open: &mut Vec<Open<'_>>) -> (Transmission, Event) {
    future::poll_fn(|context| {
        for index in 0..open.len() {
            let request = &mut open[index];
            if let Poll::Ready(result) = request.reply.as_mut().poll(context) {
                return Poll::Ready((open.remove(index).transmission, Event::Finished(result)));
            }
            // A transport reads datagrams only while it is polled, so this needs no waker.
            if let Some(&error) = request.ignored.as_ref().and_then(|ignored| ignored.get()) {
                request.ignored = None;
                return Poll::Ready((request.transmission, Event::Garbled(error)));
            }
        }
        Poll::Pending
    })
    .await
}
