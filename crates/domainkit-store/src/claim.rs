//! What the store gives back about a claim.

use domainkit::{Event, Host, Report, Standing, Status, Timestamp};

use crate::database::{Row, Statement};
use crate::{AccountKey, ClaimId, Error, EventId, Fault, stored};

/// An account's claim to a host, as it stood when it was read.
///
/// Show the customer the instructions for its standing's challenge, and the hints of its
/// [`report`](Self::report).
///
/// ```
/// # use domainkit::{Client, HintCode, Provider, Status};
/// # use domainkit::memory::MemoryResolver;
/// # use domainkit_store::Store;
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// # let dns = MemoryResolver::new();
/// # dns.publish_host(&"shop.example".parse()?);
/// # let client = Client::dns_only(dns);
/// # let provider = Provider::new("widgets.example".parse()?)?;
/// # let challenge = client.issue(&provider, "shop.example".parse()?)?;
/// # let store = Store::open("sqlite::memory:", client.clone()).await?;
/// # let claim = store.add(&"ada".parse()?, challenge).await?;
/// let claim = store.check_now(claim.id()).await?;
/// assert_eq!(claim.standing().status(), Status::Pending);
/// assert_eq!(claim.report().unwrap().hints()[0].code(), HintCode::NotPublished);
///
/// let instructions = client.policy().instructions(claim.standing().challenge())?;
/// assert_eq!(instructions[0].location(), "_widgets-challenge.shop.example");
/// # Ok(()) }
/// ```
#[derive(Clone, Debug)]
pub struct Claim {
    id: ClaimId,
    account: AccountKey,
    standing: Standing,
    report: Option<Report>,
}

impl Claim {
    pub(crate) const COLUMNS: &str = "id, account, standing, report, fault, host";

    pub(crate) fn select(id: ClaimId) -> Statement {
        let select = format!("SELECT {} FROM domainkit_claims WHERE id = $1", Self::COLUMNS);
        Statement::new(select).integer(id.get())
    }

    pub(crate) fn unchecked(id: ClaimId, account: AccountKey, standing: Standing) -> Self {
        Self { id, account, standing, report: None }
    }

    pub(crate) fn read(row: &Row) -> Result<Self, Error> {
        let id = ClaimId::new(row.id(0)?);
        let unreadable = |fault| Error::Unreadable { claim: id, fault };
        // These are out of the queue until they are put back, so they must not look healthy.
        if let Some(fault) = row.text(4).map(Fault::from_code)
            && (fault == Fault::Corrupt || row.text(5).is_none())
        {
            return Err(unreadable(fault));
        }
        let account = row.parse(1).ok_or(unreadable(Fault::Corrupt))?;
        let standing = stored::decode(row.text(2)).map_err(unreadable)?;
        // The next check replaces the report, so a bad one need not cost the claim.
        let report = row.text(3).and_then(|report| {
            stored::decode(Some(report))
                .inspect_err(|fault| tracing::warn!(claim = %id, %fault, "unreadable report"))
                .ok()
        });
        Ok(Self { id, account, standing, report })
    }

    /// Its id.
    pub fn id(&self) -> ClaimId {
        self.id
    }

    /// The account that made it.
    pub fn account(&self) -> &AccountKey {
        &self.account
    }

    /// The host that is claimed.
    pub fn host(&self) -> &Host {
        self.standing.challenge().host()
    }

    /// Its status, its challenge and the time of its next check.
    pub fn standing(&self) -> &Standing {
        &self.standing
    }

    /// The report of its last check, whose hints tell the customer what to fix.
    pub fn report(&self) -> Option<&Report> {
        self.report.as_ref()
    }
}

/// An account whose claim to a host is verified or in grace.
/// [`Store::holders`](crate::Store::holders) has an example.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Holder {
    claim: ClaimId,
    account: AccountKey,
    status: Status,
    last_seen: Option<Timestamp>,
}

impl Holder {
    pub(crate) const COLUMNS: &str = "id, account, status, standing";

    pub(crate) fn read(row: &Row) -> Option<Self> {
        let standing: Option<Standing> = stored::decode(row.text(3)).ok();
        Some(Self {
            claim: ClaimId::new(row.integer(0)?),
            account: row.parse(1)?,
            status: stored::named(row.text(2)?)?,
            last_seen: standing.and_then(|standing| standing.last_seen()),
        })
    }

    /// The claim.
    pub fn claim_id(&self) -> ClaimId {
        self.claim
    }

    /// The account.
    pub fn account(&self) -> &AccountKey {
        &self.account
    }

    /// Verified, or in grace.
    pub fn status(&self) -> Status {
        self.status
    }

    /// When its proof was last seen, unless its standing cannot be read.
    pub fn last_seen(&self) -> Option<Timestamp> {
        self.last_seen
    }
}

/// An entry in a claim's [`history`](crate::Store::history).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PastEvent {
    id: EventId,
    event: Event,
    at: Option<Timestamp>,
}

impl PastEvent {
    pub(crate) const COLUMNS: &str = "id, event, at";

    pub(crate) fn read(row: &Row) -> Option<Self> {
        let id = EventId::new(row.integer(0)?);
        Some(Self { id, event: stored::named(row.text(1)?)?, at: row.time(2) })
    }

    /// The id that it had in the outbox.
    pub fn id(&self) -> EventId {
        self.id
    }

    /// What happened.
    pub fn event(&self) -> Event {
        self.event
    }

    /// When the check that caused it began. Events adopted from the 0.1.0 example have no date.
    pub fn at(&self) -> Option<Timestamp> {
        self.at
    }
}

/// A row that could not be read, and is kept as it was.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SetAside {
    claim: ClaimId,
    account: Option<AccountKey>,
    host: Option<Host>,
    fault: Fault,
}

impl SetAside {
    pub(crate) const COLUMNS: &str = "id, account, host, fault";

    pub(crate) fn read(row: &Row) -> Option<Self> {
        Some(Self {
            claim: ClaimId::new(row.integer(0)?),
            account: row.parse(1),
            host: row.parse(2),
            fault: Fault::from_code(row.text(3)?),
        })
    }

    /// The claim.
    pub fn claim_id(&self) -> ClaimId {
        self.claim
    }

    /// Its account, if that can be read.
    pub fn account(&self) -> Option<&AccountKey> {
        self.account.as_ref()
    }

    /// Its host, if that is known.
    pub fn host(&self) -> Option<&Host> {
        self.host.as_ref()
    }

    /// What is wrong with it.
    pub fn fault(&self) -> Fault {
        self.fault
    }
}
