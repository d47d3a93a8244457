"""`.gpuext.resize`, against xarray's own `coarsen` and `interp`."""

import dask
import numpy as np
import pytest
import xarray as xr

import gpuext.xarray
from gpuext._descriptions.errors import InputError


@pytest.fixture(autouse=True)
def on_cpu(monkeypatch, cpu_ctx):
    resize = gpuext.xarray.Accessor.resize
    monkeypatch.setattr(gpuext.xarray.Accessor, "resize", lambda *given, **more: resize(*given, ctx=cpu_ctx, **more))


@pytest.fixture
def wind(rng):
    dims, shape = ("time", "lat", "lon"), (4, 6, 12)
    return xr.Dataset(
        {
            "direction": (dims, rng.normal(0, 20, shape) % 360, {"units": "degree", "actual_range": (0, 360)}),
            "speed": (dims, rng.random(shape), {"units": "m s-1"}),
            "zonal": (("lat", "time"), rng.random((6, 4))),
            "run": ("time", [1, 2, 3, 4]),
        },
        {
            "lon": ("lon", np.arange(12) * 30, {"units": "degrees_east"}),
            "lat": ("lat", np.float32([75, 45, 15, -15, -45, -75])),
            "time": xr.date_range("2020-01-01", periods=4),
            "height": 10,
        },
        {"title": "wind"},
    )


@pytest.mark.parametrize("order", [("time", "lat", "lon"), ("lon", "time", "lat")])
def test_a_shrink_by_whole_factors_is_coarsen(wind, order):
    speed = wind.speed.transpose(*order)
    result, expected = speed.gpuext.resize(lon=4, lat=3), speed.coarsen(lon=3, lat=2).mean()
    xr.testing.assert_allclose(result, expected)
    assert (result.name, result.attrs, result.lon.attrs) == ("speed", speed.attrs, speed.lon.attrs)
    assert result.lat.dtype == np.float32 and set(result.indexes) == set(speed.indexes)


def test_an_enlargement_is_interp_at_the_new_centres(wind):
    result = wind.speed.gpuext.resize({"lon": 30}, lat=9)
    np.testing.assert_allclose(result.lon, -15 + 6 + 12 * np.arange(30))
    np.testing.assert_allclose(result.lat, 80 - 20 * np.arange(9))
    inner = result[:, 1:-1, 1:-1]
    xr.testing.assert_allclose(inner, wind.speed.interp(lon=inner.lon, lat=inner.lat))


@pytest.mark.parametrize("lazy", [False, True])
def test_a_dataset_takes_options_for_each_variable(wind, lazy):
    def refuse(*_, **__):
        raise AssertionError("something was computed")

    with dask.config.set(scheduler=refuse):
        given = wind.chunk(time=1, lon=5) if lazy else wind
        result = given.gpuext.resize(lon=4, lat=3, period={"direction": 360}, weights={"direction": "speed"})
    assert (result.direction.chunks is not None) == lazy
    result = result.compute(scheduler="synchronous")
    vectors = (wind.speed * np.exp(1j * np.radians(wind.direction))).coarsen(lon=3, lat=2).sum()
    np.testing.assert_allclose(result.direction, np.degrees(np.angle(vectors)) % 360)
    xr.testing.assert_allclose(result.drop_vars("direction"), wind.drop_vars("direction").coarsen(lon=3, lat=2).mean())
    assert list(result) == list(wind) and result.attrs == wind.attrs and result.direction.attrs == {"units": "degree"}


def test_weights_are_broadcast_by_name(wind):
    area = np.cos(np.radians(wind.lat.astype(float))).rename("area")
    expected = (wind.speed * area).coarsen(lon=3, lat=2).mean() / area.coarsen(lat=2).mean()
    xr.testing.assert_allclose(wind.speed.gpuext.resize(lon=4, lat=3, weights=area), expected)
    turned = wind.direction.transpose("lon", "time", "lat")
    expected = (wind.speed * turned).coarsen(lon=3).sum() / turned.coarsen(lon=3).sum()
    xr.testing.assert_allclose(wind.speed.gpuext.resize(lon=4, weights=turned), expected.transpose(*wind.speed.dims))


@pytest.mark.parametrize("border", [{"x": "repeat"}, ("repeat", "edge")])
def test_a_border_for_each_dimension(border):
    result = xr.DataArray([[0.0, 0], [4, 4]], dims=("x", "y")).gpuext.resize(x=4, y=2, border=border)
    assert result.name is None and not result.coords and result[:, 0].values.tolist() == [1, 1, 3, 3]


@pytest.mark.parametrize("unit", ["D", "ns", "noleap"])
def test_time_is_a_dimension_like_another(unit):
    days = np.arange("2020-01-01", "2020-01-05", dtype="M8[D]")
    time = xr.date_range("2020-01-01", periods=4, calendar=unit) if unit == "noleap" else days.astype(f"M8[{unit}]")
    result = xr.DataArray([1.0, 3, 5, 7], {"time": time}).gpuext.resize(time=2)
    assert result.values.tolist() == [2, 6]
    assert result.time.dt.strftime("%d %H:%M").values.tolist() == ["01 12:00", "03 12:00"]


def test_times_keep_their_zone():
    times = xr.date_range("2024-07-01", periods=4, freq="h", tz="Asia/Tokyo")
    result = xr.DataArray(np.arange(4.0), {"time": times}).gpuext.resize(time=2)
    assert [time.isoformat() for time in result.indexes["time"]] == [f"2024-07-01T0{n}:30:00+09:00" for n in (0, 2)]


def test_bounds_other_coordinates_and_the_grid_mapping():
    x = xr.Variable("x", [5.0, 15, 25, 35], {"bounds": "x_bounds"})
    grid = xr.Dataset(
        {"a": (("y", "x"), np.ones((2, 4))), "x_bounds": (("x", "end"), [[0, 10], [10, 20], [20, 30], [30, 40]])},
        {
            "x": x,
            "lon": (("y", "x"), [[177, 179, -179, -177], [178, 180, -178, -176]]),
            "name": ("x", list("abcd")),
            "spatial_ref": ((), 0, {"GeoTransform": "0 10 0 100 0 -5"}),
        },
    )
    result = grid.gpuext.resize(x=8, y=1)
    assert result.x_bounds.values.tolist() == [[n, n + 5] for n in range(0, 40, 5)]
    np.testing.assert_allclose(result.lon % 360, [177 + np.arange(8)])
    assert "".join(result.name.values) == "aabbccdd"
    assert result.spatial_ref.GeoTransform == "0.0 5.0 0.0 100.0 0.0 -10.0"
    assert grid.spatial_ref.GeoTransform == "0 10 0 100 0 -5"


@pytest.mark.parametrize("decoded", [True, False])
def test_a_netcdf_files_fill_value_is_a_gap(tmp_path, decoded):
    data = xr.DataArray([[10, 10], [10, np.nan]], dims=("y", "x"), name="a")
    data.to_netcdf(tmp_path / "a.nc", encoding={"a": {"dtype": "i2", "_FillValue": -999, "chunksizes": (2, 2)}})
    with xr.open_dataset(tmp_path / "a.nc", mask_and_scale=decoded) as file:
        file.gpuext.resize(x=1, y=1).to_netcdf(tmp_path / "b.nc")
    assert xr.load_dataset(tmp_path / "b.nc").a.values.tolist() == [[10]]


def test_float32_rounding_is_not_uneven_spacing():
    data = xr.DataArray(np.zeros(3600), {"lon": np.float32(np.arange(3600) * 0.01 + 300.005)})
    np.testing.assert_allclose(data.gpuext.resize(lon=36).lon, 300.5 + np.arange(36), atol=1e-4)


@pytest.mark.parametrize(
    ("coordinate", "message"),
    [
        ([1000, 850, 500], "'z' is not evenly spaced: its steps run from -350.0 to -150.0"),
        ([1, np.nan, 3], "not evenly spaced"),
        ([2, 2, 2], "not evenly spaced"),
        (xr.date_range("2020-01-01", periods=3, freq="MS"), "not evenly spaced: its steps run from 29 days"),
        (["a", "b", "c"], "holds labels"),
        ([5], "has one value"),
    ],
)
def test_a_coordinate_with_no_even_spacing_is_refused(coordinate, message):
    with pytest.raises(InputError, match=message):
        xr.DataArray(np.zeros(len(coordinate)), {"z": coordinate}).gpuext.resize(z=2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "one to three dimensions"),
        ({"lon": 4, "periode": 360}, "'periode' is neither an option nor one of the dimensions"),
        ({"lon": 2.5}, "whole number"),
        ({"lon": 4, "period": {"dir": 360}}, "period names 'dir'"),
        ({"lon": 4, "weights": "mass"}, "not one of the variables"),
        ({"lat": 3, "weights": "speed"}, "zonal: weights has the dimension 'lon'"),
        ({"lat": 3, "weights": xr.DataArray(np.ones(6), {"lat": np.arange(6)})}, "other coordinates"),
        ({"lon": 4, "border": {"x": "repeat"}}, "border is"),
        ({"lon": 4, "period": {"speed": -1}}, "speed: period is -1"),
    ],
)
def test_refusals(wind, options, message):
    with pytest.raises(InputError, match=message):
        wind.gpuext.resize(**options)
