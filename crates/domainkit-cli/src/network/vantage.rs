//! `--vantage name=N,resolver=R[,proxy=URL][,region=X]`.

use anyhow::{Context, bail, ensure};
use domainkit::types::text::Escaped;
use domainkit::{Proxy, Vantage};

use super::dns::Server;

const EXPECTED: &str = "expected name=N,resolver=R[,proxy=URL][,region=X]";

pub(super) struct Point {
    pub(super) vantage: Vantage,
    pub(super) resolver: Server,
    pub(super) proxy: Option<Proxy>,
}

/// Its errors never repeat the text, which may hold a proxy's password.
pub(super) fn parse(text: &str) -> anyhow::Result<Point> {
    let [mut name, mut resolver, mut proxy, mut region] = [None; 4];
    for part in text.split(',') {
        let (key, value) = part.split_once('=').context(EXPECTED)?;
        let slot = match key.trim() {
            "name" => &mut name,
            "resolver" => &mut resolver,
            "proxy" => &mut proxy,
            "region" => &mut region,
            _ if proxy.is_some() => bail!("{EXPECTED}; write a comma in a password as %2C"),
            other => bail!("{EXPECTED}, found the key \"{}\"", Escaped::excerpt(other)),
        };
        ensure!(slot.replace(value.trim()).is_none(), "{} is given twice", key.trim());
    }
    let vantage = Vantage::new(name.with_context(|| format!("{EXPECTED}, found no name"))?);
    Ok(Point {
        vantage: region.into_iter().fold(vantage, Vantage::with_region),
        resolver: resolver.with_context(|| format!("{EXPECTED}, found no resolver"))?.parse()?,
        proxy: proxy.map(str::parse).transpose()?,
    })
}
