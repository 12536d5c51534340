//! Addresses and prefixes (RFC 6991).

use std::fmt::{self, Write};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::str::FromStr;

use ipnet::{IpNet, Ipv4Net, Ipv6Net};
use netconf_syntax::value::split_zone;

use super::leaf::leaf;
use super::{IntoLeaf, Leaf, Scalar, Value};
use crate::error::{DataError, quoted};
use crate::xml::escape;

/// An IP address that may name a zone, as in `fe80::1%eth0`.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Zoned<A> {
    /// An [`IpAddr`], [`Ipv4Addr`] or [`Ipv6Addr`].
    pub address: A,
    /// What follows the `%`.
    pub zone: Option<String>,
}

impl<A> From<A> for Zoned<A> {
    fn from(address: A) -> Self {
        Self { address, zone: None }
    }
}

impl<A: FromStr> FromStr for Zoned<A> {
    type Err = DataError;

    fn from_str(text: &str) -> Result<Self, DataError> {
        let (address, zone) = split_zone(text);
        let address =
            address.parse().map_err(|_| DataError::invalid(not(text, "an address of this kind")))?;
        Ok(Self { address, zone: zone.map(String::from) })
    }
}

impl<A: fmt::Display> fmt::Display for Zoned<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.zone {
            Some(zone) => f.pad(&format!("{}%{zone}", self.address)),
            None => self.address.fmt(f),
        }
    }
}

impl<A: fmt::Display> fmt::Debug for Zoned<A> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

macro_rules! addresses {
    ($($type:ty = $placeholder:expr, $pattern:pat => $address:ident;)*) => {$(
        leaf!($type, $placeholder, |this| Value::Address((*this).into(), None), Value::Address($pattern, None) => $address);
        leaf!(
            Zoned<$type>,
            $placeholder.into(),
            |this| Value::Address(this.address.into(), this.zone.as_deref().map(Box::from)),
            Value::Address($pattern, zone) => Zoned { address: $address, zone: zone.map(String::from) }
        );
    )*};
}
addresses! {
    IpAddr = IpAddr::V4(Ipv4Addr::UNSPECIFIED), address => address;
    Ipv4Addr = Ipv4Addr::UNSPECIFIED, IpAddr::V4(address) => address;
    Ipv6Addr = Ipv6Addr::UNSPECIFIED, IpAddr::V6(address) => address;
}

leaf!(IpNet, IpNet::default(), |this| Value::Prefix(*this), Value::Prefix(prefix) => prefix);
leaf!(Ipv4Net, Ipv4Net::default(), |this| Value::Prefix((*this).into()), Value::Prefix(IpNet::V4(prefix)) => prefix);
leaf!(Ipv6Net, Ipv6Net::default(), |this| Value::Prefix((*this).into()), Value::Prefix(IpNet::V6(prefix)) => prefix);

macro_rules! widenings {
    ($($from:ty => $via:ty => $to:ty;)*) => {$(
        impl IntoLeaf<$to> for $from {
            fn into_leaf(self) -> $to {
                <$via>::from(self).into()
            }

            fn as_scalar(&self) -> Scalar<'_> {
                self.to_scalar()
            }
        }
    )*};
}
widenings! {
    Ipv4Addr => Ipv4Addr => Zoned<Ipv4Addr>;
    Ipv6Addr => Ipv6Addr => Zoned<Ipv6Addr>;
    IpAddr => IpAddr => Zoned<IpAddr>;
    Ipv4Addr => IpAddr => Zoned<IpAddr>;
    Ipv6Addr => IpAddr => Zoned<IpAddr>;
    Ipv4Addr => Ipv4Addr => IpAddr;
    Ipv6Addr => Ipv6Addr => IpAddr;
    Ipv4Net => Ipv4Net => IpNet;
    Ipv6Net => Ipv6Net => IpNet;
}

/// An IEEE 802 MAC address. It is written in lower case, as RFC 6991 has it.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct MacAddress(pub [u8; 6]);

leaf!(MacAddress, MacAddress::default(), |this| Value::Mac(*this), Value::Mac(address) => address);

impl From<[u8; 6]> for MacAddress {
    fn from(octets: [u8; 6]) -> Self {
        Self(octets)
    }
}

impl From<MacAddress> for [u8; 6] {
    fn from(address: MacAddress) -> Self {
        address.0
    }
}

impl FromStr for MacAddress {
    type Err = DataError;

    fn from_str(text: &str) -> Result<Self, DataError> {
        parse_mac(text).map_err(DataError::invalid)
    }
}

impl fmt::Display for MacAddress {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [a, b, c, d, e, f] = self.0;
        formatter.pad(&format!("{a:02x}:{b:02x}:{c:02x}:{d:02x}:{e:02x}:{f:02x}"))
    }
}

impl fmt::Debug for MacAddress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

pub(super) fn parse_mac(text: &str) -> Result<MacAddress, String> {
    let octet = |pair: &[u8]| match pair {
        [high, low] | [high, low, b':'] => {
            Some((char::from(*high).to_digit(16)? << 4 | char::from(*low).to_digit(16)?) as u8)
        }
        _ => None,
    };
    let mut octets = [0; 6];
    let mut pairs = octets.iter_mut().zip(text.as_bytes().chunks(3));
    match text.len() == 17 && pairs.all(|(slot, pair)| octet(pair).map(|value| *slot = value).is_some()) {
        true => Ok(MacAddress(octets)),
        false => Err(not(text, "a MAC address such as 00:00:5e:00:53:01")),
    }
}

pub(super) fn parse_address<A: FromStr + Into<IpAddr>>(
    text: &str,
    kind: &str,
) -> Result<Value<'static>, String> {
    let (address, zone) = split_zone(text);
    let address: A = address.parse().map_err(|_| not(text, kind))?;
    zone.map_or(Ok(()), escape::check).map_err(|forbidden| forbidden.to_string())?;
    Ok(Value::Address(address.into(), zone.map(Box::from)))
}

/// Host bits are kept: some models put an interface's own address in a prefix.
pub(super) fn parse_prefix<A: FromStr + Into<IpAddr>>(
    text: &str,
    kind: &str,
) -> Result<Value<'static>, String> {
    let prefix = || {
        let (address, length) = text.split_once('/').filter(|(_, length)| !length.starts_with('+'))?;
        IpNet::new(address.parse::<A>().ok()?.into(), length.parse().ok()?).ok()
    };
    prefix().map(Value::Prefix).ok_or_else(|| not(text, kind))
}

pub(super) fn write(out: &mut String, address: IpAddr) {
    match address {
        IpAddr::V4(address) => {
            for (separator, octet) in ["", ".", ".", "."].into_iter().zip(address.octets()) {
                out.push_str(separator);
                out.push_str(itoa::Buffer::new().format(octet));
            }
        }
        // The standard library follows RFC 5952, and writing to a `String` cannot fail.
        IpAddr::V6(address) => write!(out, "{address}").unwrap_or_default(),
    }
}

#[cold]
fn not(text: &str, kind: &str) -> String {
    format!("{} is not {kind}", quoted(text))
}
