//! The words by which NETCONF classes an error (RFC 6241 §4.3 and appendix A).

use std::fmt;

macro_rules! keywords {
    ($(#[$doc:meta])* $name:ident { $($variant:ident = $text:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $name {
            $(#[doc = concat!("`", $text, "`")] $variant,)*
            /// One that the RFC does not have.
            Other(String),
            /// The device left it out.
            Unspecified,
        }

        impl $name {
            /// As it is written in a message.
            pub fn as_str(&self) -> &str {
                match self {
                    $(Self::$variant => $text,)*
                    Self::Other(text) => text,
                    Self::Unspecified => "",
                }
            }
        }

        impl From<&str> for $name {
            fn from(text: &str) -> Self {
                match text {
                    $($text => Self::$variant,)*
                    "" => Self::Unspecified,
                    _ => Self::Other(text.to_owned()),
                }
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(self.as_str())
            }
        }
    };
}

keywords! {
    /// The layer in which an error occurred.
    ErrorType {
        Transport = "transport",
        Rpc = "rpc",
        Protocol = "protocol",
        Application = "application",
    }
}

keywords! {
    /// What went wrong (RFC 6241 appendix A).
    ErrorTag {
        InUse = "in-use",
        InvalidValue = "invalid-value",
        TooBig = "too-big",
        MissingAttribute = "missing-attribute",
        BadAttribute = "bad-attribute",
        UnknownAttribute = "unknown-attribute",
        MissingElement = "missing-element",
        BadElement = "bad-element",
        UnknownElement = "unknown-element",
        UnknownNamespace = "unknown-namespace",
        AccessDenied = "access-denied",
        LockDenied = "lock-denied",
        ResourceDenied = "resource-denied",
        RollbackFailed = "rollback-failed",
        DataExists = "data-exists",
        DataMissing = "data-missing",
        OperationNotSupported = "operation-not-supported",
        OperationFailed = "operation-failed",
        PartialOperation = "partial-operation",
        MalformedMessage = "malformed-message",
    }
}
