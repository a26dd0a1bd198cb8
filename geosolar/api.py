from geosolar.stations import solar_fit, wind_fit
from geosolar.stations.records import Source
from geosolar.atlas.zones import zone_at


def fit_solar(f, **k):
    return solar_fit.fit_solar([f], Source(**k), zone_at)


def fit_wind(f, **k):
    return wind_fit.fit_wind([f], Source(**k), None, "energy")
