//! The Model Checking Contest: its examinations, its oracles, and campaigns over suites.

pub(crate) mod campaign;

pub(crate) mod oracle;

pub(crate) mod examination;
