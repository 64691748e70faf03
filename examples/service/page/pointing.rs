//! Whether the domain points at us. That is no proof of control, so the page keeps the two apart.

use domainkit::routing::{Routing, RoutingOutcome};
use serde::Serialize;

use super::badge::{Badge, Tone};
use super::instructions::RecordView;

#[derive(Serialize)]
pub(super) struct PointingView {
    badge: Badge,
    advice: String,
    records: Vec<RecordView>,
}

impl PointingView {
    /// It takes only the outcome, the hints and what to publish. The aliases can be internal names.
    pub(super) fn of(routing: Option<&Routing>) -> Self {
        let Some(routing) = routing else { return Self::unknown() };
        if routing.points_at_us() {
            let badge = Badge { tone: Tone::Good, label: "Yes" };
            let advice = "Visitors to this domain reach us.".into();
            return Self { badge, advice, records: Vec::new() };
        }
        let (tone, label) = match routing.outcome() {
            RoutingOutcome::Absent => (Tone::Neutral, "Not yet"),
            RoutingOutcome::Elsewhere => (Tone::Attention, "No"),
            RoutingOutcome::Partly => (Tone::Attention, "Partly"),
            RoutingOutcome::Proxied => (Tone::Neutral, "Behind a proxy"),
            _ => return Self::unknown(),
        };
        let advice = match routing.hints().first() {
            Some(hint) if !routing.publish().is_empty() => hint.message().into(),
            // A hint would send the customer to records that we cannot show.
            _ => "We could not work out which records you need. Look again in a minute.".into(),
        };
        let records = routing.publish().iter().map(RecordView::to_point_at_us).collect();
        Self { badge: Badge { tone, label }, advice, records }
    }

    fn unknown() -> Self {
        Self {
            badge: Badge { tone: Tone::Neutral, label: "Could not tell" },
            advice: "We could not find out just now. That does not mean that anything is wrong \
                with your records. Look again in a minute."
                .into(),
            records: Vec::new(),
        }
    }
}
