-- The leading hub's table of nodes, as it last wrote it. The columns are named as in /api/v1/nodes.
create table edgeocc.node_statuses (
  node text primary key,
  name text,
  state text not null,
  latitude_deg double precision,
  longitude_deg double precision,
  last_record_utc timestamptz,
  covered_pct double precision,
  clock text,
  clock_error_s double precision,
  backlog double precision,
  supply_v double precision,
  cpu_c double precision,
  enclosure_c double precision,
  alerts text[] not null,
  version text,
  groups text[] not null,
  updated_utc timestamptz not null
);

-- With no hub to write them, the rows must not go on saying that all is online.
create view edgeocc.node_health as
select node, name, case when updated_utc > now() - interval '5 minutes' then state else 'unknown' end as state,
  latitude_deg, longitude_deg, last_record_utc, covered_pct, clock, clock_error_s, backlog, supply_v, cpu_c,
  enclosure_c, alerts, version, groups, updated_utc
from edgeocc.node_statuses;
