use std::fmt;

use domain_proof::{Attempt, File, FileName, http::Path};
use futures_util::stream::{FuturesOrdered, StreamExt};
use tracing::Instrument;

use super::drive::Driver;
use crate::{Client, Domain, Host, Listing, Reason, Resource, UnsupportedSetting, Verdict};

/// No file was retrieved. [`is_inconclusive`](Self::is_inconclusive) says whether one may be there.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub struct RetrieveError {
    attempts: Vec<Attempt>,
    setting: Option<UnsupportedSetting>,
    is_inconclusive: bool,
}

impl Client {
    /// The first of these appspecific files that counts for `domain`: nearest host first, then in
    /// the order of `names`. A host that is down is passed over like one that lacks the file; where
    /// that matters, use [`retrieve_all`](Self::retrieve_all).
    ///
    /// ```
    /// # use domainkit::{Client, memory::*};
    /// # futures_executor::block_on(async {
    /// # let (dns, web) = (MemoryResolver::new(), MemoryFetcher::new());
    /// # dns.publish_host(&"example.org".parse()?);
    /// web.publish_text("https://example.org/.well-known/appspecific/com.example.key.pem", "KEY");
    /// # let client = Client::new(dns, web);
    /// let file = client.retrieve_first(&"example.org".parse()?, &["com.example.key.pem".parse()?]).await?;
    /// assert_eq!(file.bytes(), b"KEY");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// # }).unwrap();
    /// ```
    ///
    /// # Errors
    /// None was found. The error says whether that is certain.
    pub async fn retrieve_first(
        &self,
        domain: &Domain,
        names: &[FileName],
    ) -> Result<File, RetrieveError> {
        let work = async {
            let driver = Driver::new(self);
            let mut running = self.retrieve(&driver, domain, names);
            let mut misses = Vec::new();
            while let Some(result) = running.next().await {
                match result {
                    Ok(file) => return Ok(file),
                    Err(miss) => misses.push(miss),
                }
            }
            Err(RetrieveError::of(misses))
        };
        work.instrument(tracing::info_span!("retrieve", %domain)).await
    }

    /// The result for every host and name, in the same order.
    pub async fn retrieve_all(
        &self,
        domain: &Domain,
        names: &[FileName],
    ) -> Vec<Result<File, Attempt>> {
        let driver = Driver::new(self);
        self.retrieve(&driver, domain, names)
            .collect()
            .instrument(tracing::info_span!("retrieve", %domain))
            .await
    }

    /// The file at any path, for a format that you parse yourself. It is fetched under the rules of
    /// a check, from the nearest host that counts for `domain` and has it. A host that is down, or
    /// whose file is too large, is not passed over.
    ///
    /// ```
    /// # use domainkit::{Client, memory::*};
    /// # futures_executor::block_on(async {
    /// # let (dns, web) = (MemoryResolver::new(), MemoryFetcher::new());
    /// # dns.publish_host(&"example.org".parse()?);
    /// web.publish_text("https://example.org/.well-known/nostr.json?name=ann", "{}");
    /// # let client = Client::new(dns, web);
    /// let path = "/.well-known/nostr.json?name=ann".parse()?;
    /// assert_eq!(client.retrieve_path(&"example.org".parse()?, &path).await?.bytes(), b"{}");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// # }).unwrap();
    /// ```
    ///
    /// # Errors
    /// There is no such file, or it could not be read, or the client has vantage points. The error
    /// says which.
    pub async fn retrieve_path(
        &self,
        domain: &Domain,
        path: &Path,
    ) -> Result<Resource, RetrieveError> {
        let work = async {
            if let Err(setting) = self.refuse_vantages() {
                return Err(RetrieveError::unsupported(setting));
            }
            let driver = Driver::new(self);
            let steps = domain_proof::retrieve_path(&self.policy, domain, path, driver.started());
            let mut running: FuturesOrdered<_> =
                steps.into_iter().map(|step| driver.drive(step)).collect();
            let mut misses = Vec::new();
            while misses.last().is_none_or(has_no_file)
                && let Some(result) = running.next().await
            {
                match result {
                    Ok(resource) => return Ok(resource),
                    Err(miss) => misses.push(miss),
                }
            }
            let has_unread_file = misses.iter().any(has_unread_file);
            let mut error = RetrieveError::of(misses);
            error.is_inconclusive |= has_unread_file;
            Err(error)
        };
        work.instrument(tracing::info_span!("retrieve", %domain)).await
    }

    /// The records that a host's `/verify.txt` has for that host. They are data, and prove nothing.
    ///
    /// # Errors
    /// There is no such file, or it could not be read. The error says which.
    pub async fn retrieve_verify_txt(&self, host: &Host) -> Result<Listing, RetrieveError> {
        let driver = Driver::new(self);
        let step = domain_proof::retrieve_verify_txt(&self.policy, host, driver.started());
        let listing =
            driver.drive(step).instrument(tracing::info_span!("retrieve", domain = %host));
        listing.await.map_err(|miss| RetrieveError::of(vec![miss]))
    }

    fn retrieve(
        &self,
        driver: &Driver<'_>,
        domain: &Domain,
        names: &[FileName],
    ) -> FuturesOrdered<impl Future<Output = Result<File, Attempt>>> {
        let steps = domain_proof::retrieve(&self.policy, domain, names, driver.started());
        steps.into_iter().map(|step| driver.drive(step)).collect()
    }
}

/// Whether a farther host may stand in, although its copy could be an old one.
fn has_no_file(miss: &Attempt) -> bool {
    use Reason::{Absent, AddressRefused, RedirectRefused, WrongContentType};
    matches!(miss.reason(), Some(Absent | AddressRefused | RedirectRefused | WrongContentType))
}

/// Our own policy kept us from taking it, but it is there all the same.
fn has_unread_file(miss: &Attempt) -> bool {
    matches!(miss.reason(), Some(Reason::TooLarge | Reason::Unsigned))
}

impl RetrieveError {
    fn of(attempts: Vec<Attempt>) -> Self {
        let is_inconclusive =
            attempts.iter().any(|attempt| attempt.verdict() == Verdict::Inconclusive);
        Self { attempts, setting: None, is_inconclusive }
    }

    fn unsupported(setting: UnsupportedSetting) -> Self {
        Self { attempts: Vec::new(), setting: Some(setting), is_inconclusive: true }
    }

    /// Whether some place could not be read, so that a file may be there after all.
    pub fn is_inconclusive(&self) -> bool {
        self.is_inconclusive
    }

    /// What was found at each place. There are none after an
    /// [unsupported setting](Self::unsupported_setting).
    pub fn attempts(&self) -> &[Attempt] {
        &self.attempts
    }

    /// The setting of the client for which nothing was asked at all. The error is then inconclusive,
    /// but trying again will not help.
    pub fn unsupported_setting(&self) -> Option<UnsupportedSetting> {
        self.setting
    }
}

impl fmt::Display for RetrieveError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.is_inconclusive() {
            "no file could be fetched"
        } else {
            "no file was found"
        })?;
        self.setting.iter().try_for_each(|setting| write!(f, "; {setting}"))?;
        self.attempts.iter().try_for_each(|attempt| write!(f, "; {attempt}"))
    }
}
