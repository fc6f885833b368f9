-- An occupancy is a share of the covered and the masked time together, so a mean must weigh by both. The columns are
-- null in the rows that older hubs write.
alter table edgeocc.record_details add masked_s real[];
alter table edgeocc.rollups add masked_s real[];

-- Records that no correction moves are a branch of their own, so that a filter on time can use the key.
create or replace view edgeocc.occupancy as
with boots as not materialized (
  select distinct on (node, boot_id) node, boot_id, zero_utc, trusted,
    bool_or(overrules) over (partition by node, boot_id) as overrules
  from edgeocc.corrections
  order by node, boot_id, trusted desc, made_at_s desc
), joined as not materialized (
  select r.*, d.own_pct, d.channel_flags, d.masked_s, b.zero_utc, b.trusted
  from edgeocc.records r
  left join edgeocc.record_details d using (node, start_utc, stream, sequence)
  left join boots b on b.node = r.node and b.boot_id = r.boot_id
    and (r.doubtful or (b.overrules and abs(extract(epoch from r.start_utc - b.zero_utc) - r.monotonic_start_s) > 1800))
), placed as (
  select node, start_utc as time, duration_s, band, flags,
    frequency_hz, occupancy_pct, covered_s, own_pct, channel_flags, masked_s
  from joined where zero_utc is null
  union all
  select node,
    to_timestamp(floor((extract(epoch from zero_utc) + monotonic_start_s + duration_s / 2.0) / duration_s) * duration_s),
    duration_s, band,
    case when trusted then array_remove(flags, 'clock_doubtful') || array['clock_corrected'] else flags end,
    frequency_hz, occupancy_pct, covered_s, own_pct, channel_flags, masked_s
  from joined where zero_utc is not null
)
select p.node, p.time, c.frequency_hz, nullif(c.occupancy_pct, 'NaN') as occupancy_pct, c.covered_s, p.duration_s, p.band,
  p.flags || array_remove(array[
    case when c.flags & 1024 <> 0 then 'spill' end,
    case when c.flags & 2048 <> 0 then 'ghost' end,
    case when c.flags & 4096 <> 0 then 'intermod' end,
    case when c.flags & 65536 <> 0 then 'masked' end,
    case when c.flags & 131072 <> 0 then 'learning' end
  ], null) as flags,
  nullif(c.own_pct, 'NaN') as own_pct,
  c.covered_s + coalesce(c.masked_s, 0) as looked_at_s
from placed p,
  unnest(p.frequency_hz, p.occupancy_pct, p.covered_s, p.own_pct, p.channel_flags, p.masked_s)
    as c (frequency_hz, occupancy_pct, covered_s, own_pct, flags, masked_s);

create or replace view edgeocc.occupancy_hourly as
select r.node, r.start_utc as time, c.frequency_hz, c.band, nullif(c.occupancy_pct, 'NaN') as occupancy_pct,
  nullif(c.own_pct, 'NaN') as own_pct, c.covered_s, c.covered_s + coalesce(c.masked_s, 0) as looked_at_s
from edgeocc.rollups r,
  unnest(r.frequency_hz, r.band, r.occupancy_pct, r.own_pct, r.covered_s, r.masked_s)
    as c (frequency_hz, band, occupancy_pct, own_pct, covered_s, masked_s)
where r.span_s = 3600;

create or replace view edgeocc.occupancy_daily as
select r.node, r.start_utc as time, c.frequency_hz, c.band, nullif(c.occupancy_pct, 'NaN') as occupancy_pct,
  nullif(c.own_pct, 'NaN') as own_pct, c.covered_s, c.covered_s + coalesce(c.masked_s, 0) as looked_at_s
from edgeocc.rollups r,
  unnest(r.frequency_hz, r.band, r.occupancy_pct, r.own_pct, r.covered_s, r.masked_s)
    as c (frequency_hz, band, occupancy_pct, own_pct, covered_s, masked_s)
where r.span_s = 86400;
