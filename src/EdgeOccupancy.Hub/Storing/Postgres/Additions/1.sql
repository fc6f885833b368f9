-- Records are partitioned by week, so that expiry drops a table. Those that are there already stay where they are, as
-- the partition of all earlier time. Hubs of version 0.1 write through the same name, and notice nothing.
alter table edgeocc.records rename to records_early;
alter index edgeocc.records_pkey rename to records_early_pkey;

create table edgeocc.records (
  like edgeocc.records_early including storage,
  primary key (node, start_utc, stream, sequence)
) partition by range (start_utc);
create index on edgeocc.records (node, start_utc) where doubtful;

-- For the weeks that have no partition of their own.
create table edgeocc.records_other partition of edgeocc.records default;

do $$
declare
  next_week timestamptz := date_trunc('week', now() + interval '168 hours', 'UTC');
begin
  if exists (select from edgeocc.records_early) then
    -- A clock that ran ahead may have put some in the future.
    with later as (delete from edgeocc.records_early where start_utc >= next_week returning *)
    insert into edgeocc.records select * from later;
    execute format(
      'alter table edgeocc.records attach partition edgeocc.records_early for values from (minvalue) to (%L)', next_week
    );
  end if;
end $$;

-- What the view tells beyond edgeocc.records. A record that a hub of version 0.1 stored has no row here.
create table edgeocc.record_details (
  node text not null,
  start_utc timestamptz not null,
  stream text collate "C" not null,
  sequence bigint not null,
  own_pct real[] not null,
  channel_flags integer[] not null,
  primary key (node, start_utc, stream, sequence)
) partition by range (start_utc);
create table edgeocc.record_details_other partition of edgeocc.record_details default;

-- Records that no correction moves are a branch of their own, so that a filter on time can use the key.
create or replace view edgeocc.occupancy as
with boots as not materialized (
  select distinct on (node, boot_id) node, boot_id, zero_utc, trusted,
    bool_or(overrules) over (partition by node, boot_id) as overrules
  from edgeocc.corrections
  order by node, boot_id, trusted desc, made_at_s desc
), joined as not materialized (
  select r.*, d.own_pct, d.channel_flags, b.zero_utc, b.trusted
  from edgeocc.records r
  left join edgeocc.record_details d using (node, start_utc, stream, sequence)
  left join boots b on b.node = r.node and b.boot_id = r.boot_id
    and (r.doubtful or (b.overrules and abs(extract(epoch from r.start_utc - b.zero_utc) - r.monotonic_start_s) > 1800))
), placed as (
  select node, start_utc as time, duration_s, band, flags,
    frequency_hz, occupancy_pct, covered_s, own_pct, channel_flags
  from joined where zero_utc is null
  union all
  select node,
    to_timestamp(floor((extract(epoch from zero_utc) + monotonic_start_s + duration_s / 2.0) / duration_s) * duration_s),
    duration_s, band,
    case when trusted then array_remove(flags, 'clock_doubtful') || array['clock_corrected'] else flags end,
    frequency_hz, occupancy_pct, covered_s, own_pct, channel_flags
  from joined where zero_utc is not null
)
select p.node, p.time, c.frequency_hz, nullif(c.occupancy_pct, 'NaN') as occupancy_pct, c.covered_s, p.duration_s, p.band,
  p.flags || array_remove(array[
    case when c.flags & 1024 <> 0 then 'spill' end,
    case when c.flags & 2048 <> 0 then 'ghost' end,
    case when c.flags & 4096 <> 0 then 'intermod' end
  ], null) as flags,
  nullif(c.own_pct, 'NaN') as own_pct
from placed p,
  unnest(p.frequency_hz, p.occupancy_pct, p.covered_s, p.own_pct, p.channel_flags)
    as c (frequency_hz, occupancy_pct, covered_s, own_pct, flags);

-- An empty one was not attached. It could not go while the view was built on it.
do $$
begin
  if not exists (select from pg_inherits where inhrelid = 'edgeocc.records_early'::regclass) then
    drop table edgeocc.records_early;
  end if;
end $$;
