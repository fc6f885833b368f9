-- The time up to which the leading hub has counted. Records expire by it, and not by a clock that may have leapt.
create table edgeocc.sure_time (
  only_row boolean primary key default true check (only_row),
  time_utc timestamptz not null
);
