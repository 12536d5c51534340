//! How the devices that people own depart from the RFCs.
//!
//! `rules.rs` lists what can differ, and each vendor's file fills that in and cites its sources. The rest
//! of the client asks the rules, and never who the vendor is.

mod huawei;
mod ios_xe;
mod ios_xr;
mod junos;
pub(super) mod markup;
mod netconfd;
mod netopeer2;
mod nx_os;
mod rules;
mod sr_os;

use std::fmt;
use std::str::FromStr;

pub(super) use self::rules::{Comment, History, PrivateCandidate, Rules, TextOperations};
use crate::Error;
use crate::protocol::Capabilities;

/// A family of devices that depart from the RFCs in the same ways: in their locks, commits, saving and
/// replies.
///
/// A session tells it from the hello, unless [`SessionOptions::dialect`](super::SessionOptions::dialect)
/// names one.
///
/// ```
/// use netconf_runtime::Dialect;
///
/// assert_eq!("ios-xr".parse::<Dialect>()?, Dialect::IosXr);
/// assert_eq!(Dialect::SrOs.to_string(), "sr-os");
/// # Ok::<(), netconf_runtime::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// Any device that is close to the RFCs.
    Standard,
    /// Juniper's Junos OS and Junos OS Evolved.
    Junos,
    /// Cisco IOS XR.
    IosXr,
    /// Cisco NX-OS.
    NxOs,
    /// Nokia SR OS. SR Linux is standard.
    SrOs,
    /// Huawei VRP.
    Huawei,
    /// CESNET's netopeer2, on sysrepo.
    Netopeer2,
    /// yuma's netconfd.
    Netconfd,
    /// Cisco IOS XE.
    IosXe,
}

impl Dialect {
    /// Every dialect.
    // In the order in which a hello is tried. IOS XE is last, since one of its marks names no vendor.
    pub const ALL: &[Self] = &[
        Self::Standard,
        Self::Junos,
        Self::IosXr,
        Self::NxOs,
        Self::SrOs,
        Self::Huawei,
        Self::Netopeer2,
        Self::Netconfd,
        Self::IosXe,
    ];

    /// The dialect of the device that sent this hello.
    pub(super) fn of(hello: &Capabilities) -> Self {
        let is_marked = |dialect: &Self| {
            let marks = dialect.rules().marks;
            hello.iter().any(|capability| marks.iter().any(|mark| capability.uri().starts_with(mark)))
        };
        Self::ALL.iter().copied().find(is_marked).unwrap_or(Self::Standard)
    }

    pub(super) fn rules(self) -> &'static Rules {
        match self {
            Self::Standard => &Rules::STANDARD,
            Self::Junos => &junos::RULES,
            Self::IosXr => &ios_xr::RULES,
            Self::NxOs => &nx_os::RULES,
            Self::SrOs => &sr_os::RULES,
            Self::Huawei => &huawei::RULES,
            Self::Netopeer2 => &netopeer2::RULES,
            Self::Netconfd => &netconfd::RULES,
            Self::IosXe => &ios_xe::RULES,
        }
    }
}

impl fmt::Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.rules().name)
    }
}

/// Takes the name that `Display` gives, in any case, and with or without its hyphen.
impl FromStr for Dialect {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let plain = |name: &str| name.replace(['-', '_', ' '], "").to_ascii_lowercase();
        Self::ALL.iter().copied().find(|dialect| plain(dialect.rules().name) == plain(name)).ok_or_else(
            || {
                let names: Vec<_> = Self::ALL.iter().map(Self::to_string).collect();
                Error::Settings(format!(
                    "there is no dialect {name:?}; the dialects are {}",
                    names.join(", ")
                ))
            },
        )
    }
}
