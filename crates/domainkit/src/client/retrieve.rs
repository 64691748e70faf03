use std::fmt;

use domain_proof::{Attempt, File, FileName, http::Path};
use futures_util::stream::{FuturesOrdered, StreamExt};
use tracing::Instrument;

use super::drive::Driver;
use crate::{Client, Domain, Host, Listing, Reason, Resource, UnsupportedSetting, Verdict};

/// No file was retrieved.
///
/// Ask [`is_inconclusive`](Self::is_inconclusive) before you take the file to be gone.
///
/// ```
/// # use domainkit::{Client, Reason};
/// # use domainkit::memory::{MemoryFetcher, MemoryResolver};
/// # futures_executor::block_on(async {
/// # let (dns, web) = (MemoryResolver::new(), MemoryFetcher::new());
/// # dns.publish_host(&"shop.example".parse()?);
/// # let client = Client::new(dns, web.clone());
/// let result = client.retrieve_path(&"shop.example".parse()?, &"/key.txt".parse()?).await;
/// let error = result.unwrap_err();
/// assert!(!error.is_inconclusive());
/// assert_eq!(error.attempts()[0].reason(), Some(Reason::Absent));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// # }).unwrap();
/// ```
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
    /// For a file outside `/.well-known/appspecific/`, use [`retrieve_path`](Self::retrieve_path).
    ///
    /// ```
    /// # use domainkit::Client;
    /// # use domainkit::memory::{MemoryFetcher, MemoryResolver};
    /// # futures_executor::block_on(async {
    /// # let (dns, web) = (MemoryResolver::new(), MemoryFetcher::new());
    /// # dns.publish_host(&"shop.example".parse()?);
    /// # let client = Client::new(dns, web.clone());
    /// web.publish_text("https://shop.example/.well-known/appspecific/com.example.v1.pem", "KEY");
    /// let names = ["com.example.v2.pem".parse()?, "com.example.v1.pem".parse()?];
    /// let file = client.retrieve_first(&"shop.example".parse()?, &names).await?;
    /// assert_eq!((file.name(), file.bytes()), (&names[1], &b"KEY"[..]));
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

    /// The result for every host and name: nearest host first, then in the order of `names`.
    ///
    /// Pick it if you need every file, or must tell a host that is down from one that lacks the
    /// file. If any one file will do, [`retrieve_first`](Self::retrieve_first) does not wait for
    /// the later ones.
    ///
    /// ```
    /// # use domainkit::{Client, Reason};
    /// # use domainkit::memory::{MemoryFetcher, MemoryResolver};
    /// # futures_executor::block_on(async {
    /// # let (dns, web) = (MemoryResolver::new(), MemoryFetcher::new());
    /// # dns.publish_host(&"shop.example".parse()?);
    /// # let client = Client::new(dns, web.clone());
    /// web.publish_text("https://shop.example/.well-known/appspecific/com.example.v1.pem", "KEY");
    /// let names = ["com.example.v2.pem".parse()?, "com.example.v1.pem".parse()?];
    /// let results = client.retrieve_all(&"shop.example".parse()?, &names).await;
    /// assert_eq!(results[0].as_ref().unwrap_err().reason(), Some(Reason::Absent));
    /// assert_eq!(results[1].as_ref().unwrap().bytes(), b"KEY");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// # }).unwrap();
    /// ```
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
    /// For an appspecific file, use [`retrieve_first`](Self::retrieve_first).
    ///
    /// ```
    /// # use domainkit::Client;
    /// # use domainkit::memory::{MemoryFetcher, MemoryResolver};
    /// # futures_executor::block_on(async {
    /// # let (dns, web) = (MemoryResolver::new(), MemoryFetcher::new());
    /// # dns.publish_host(&"shop.example".parse()?);
    /// # let client = Client::new(dns, web.clone());
    /// web.publish_text("https://shop.example/.well-known/nostr.json?name=ann", "{}");
    /// let path = "/.well-known/nostr.json?name=ann".parse()?;
    /// assert_eq!(client.retrieve_path(&"shop.example".parse()?, &path).await?.bytes(), b"{}");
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
    /// To check a token of yours in that file, use [`verify`](Self::verify).
    ///
    /// ```
    /// # use domainkit::Client;
    /// # use domainkit::memory::{MemoryFetcher, MemoryResolver};
    /// # futures_executor::block_on(async {
    /// # let (dns, web) = (MemoryResolver::new(), MemoryFetcher::new());
    /// # dns.publish_host(&"shop.example".parse()?);
    /// # let client = Client::new(dns, web.clone());
    /// let file = "shop.example widgets.example ada\nother.example widgets.example bob\n";
    /// web.publish_text("https://shop.example/verify.txt", file);
    /// let listing = client.retrieve_verify_txt(&"shop.example".parse()?).await?;
    /// assert_eq!(listing.records().len(), 1);
    /// assert_eq!(listing.records()[0].value(), Some("ada"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// # }).unwrap();
    /// ```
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
    ///
    /// A file that is too large or unsigned counts only for [`retrieve_path`](Client::retrieve_path).
    /// After the other calls, look for those reasons among the [attempts](Self::attempts).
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
