-- Each shower's flux, year by year. central/flux/update.py writes it.

CREATE TABLE flux_showers (
    shower TEXT NOT NULL,
    year INTEGER NOT NULL,
    meteors INTEGER NOT NULL,
    sporadics REAL NOT NULL,
    significance REAL NOT NULL,
    clear_h REAL NOT NULL,
    cameras_per_meteor REAL NOT NULL,
    population_index REAL NOT NULL,
    population_index_low REAL,
    population_index_high REAL,
    mass_index REAL NOT NULL,
    mass_index_low REAL,
    mass_index_high REAL,
    scale_low REAL,
    scale_high REAL,
    mass_g REAL NOT NULL,
    observed_mag REAL NOT NULL,
    observed_mass_g REAL NOT NULL,
    magnitudes TEXT NOT NULL,
    digest TEXT NOT NULL,
    PRIMARY KEY (shower, year)
) STRICT, WITHOUT ROWID;

CREATE TABLE flux_bins (
    shower TEXT NOT NULL,
    year INTEGER NOT NULL,
    begin_utc TEXT NOT NULL,
    end_utc TEXT NOT NULL,
    solar_longitude_deg REAL NOT NULL,
    cameras INTEGER NOT NULL,
    clear_h REAL NOT NULL,
    exposure_km2_h REAL NOT NULL,
    meteors INTEGER NOT NULL,
    sporadics REAL NOT NULL,
    flux_km2_h REAL NOT NULL,
    flux_low_km2_h REAL NOT NULL,
    flux_high_km2_h REAL NOT NULL,
    observed_flux_km2_h REAL NOT NULL,
    zhr REAL NOT NULL,
    zhr_low REAL NOT NULL,
    zhr_high REAL NOT NULL,
    PRIMARY KEY (shower, year, begin_utc)
) STRICT, WITHOUT ROWID;
