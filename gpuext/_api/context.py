"""Contexts: pixel-store state and the making of objects."""

import dataclasses
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from gpuext import gl
from gpuext._api.backend_choice import open_backend
from gpuext._api.gl.framebuffer import Framebuffer
from gpuext._api.gl.texture import Texture
from gpuext._api.ownership import Owner, Releasable
from gpuext._api.video.frame import VideoFrame
from gpuext._descriptions.choices import SPECS
from gpuext._descriptions.errors import InputError, check_choice, look_up_token
from gpuext._descriptions.gl.pixel_store import INITIAL_STORE, STORE_PARAMETERS, checked_store_value
from gpuext._descriptions.gl.sampler import MAX_ANISOTROPY

if TYPE_CHECKING:
    import moderngl as mgl

_EXTENSIONS = (
    "GL_OML_resample GL_OML_subsample GL_SGIX_resample GL_SGIX_subsample GL_SGIX_texture_lod_bias "
    "GL_SGIX_texture_mipmap_anisotropic GL_SGIX_texture_phase"
)


class Context(Releasable):
    """A back end, with its pixel-store state and its objects, for use on the thread that made it.

    `backend` is "auto", "fragment", "compute", "native" or "cpu"; only "auto" falls back. `adopt` takes the
    caller's moderngl context in place of a headless one, and `device` is an EGL device's index. `spec` is
    "corrected", or "printed" to follow the specifications' slips to the letter.
    """

    def __init__(
        self,
        backend: str = "auto",
        *,
        adopt: "mgl.Context | None" = None,
        spec: str = "corrected",
        device: int | None = None,
    ) -> None:
        self._spec = check_choice("spec", spec, SPECS)
        if device is not None and (not isinstance(device, int) or not 0 <= device < 2**31 or adopt is not None):
            raise InputError(f"device is {device!r}; it takes an index from 0, and cannot go with adopt")
        opened = open_backend(backend, adopt, device)
        self._name, self._driver = opened.name, opened.driver
        self._owner = Owner(opened, printed=spec == "printed")
        self._store = dict(INITIAL_STORE)

    def __repr__(self) -> str:
        renderer = f" {self._driver['renderer']!r}" if self._driver else ""
        return f"<gpuext.Context {self._name}{renderer}>"

    @property
    def backend(self) -> str:
        """The one in use: "fragment", "compute", "native" or "cpu"."""
        return self._name

    @property
    def spec(self) -> str:
        return self._spec

    @property
    def driver(self) -> dict[str, str]:
        """GL's vendor, renderer and version, by those names; empty on a back end without GL."""
        return dict(self._driver)

    @property
    def moderngl(self) -> "mgl.Context | None":
        """The moderngl context, made current; None on a back end without GL."""
        return self._owner.use().share()

    def release(self) -> None:
        """Frees the context and all its objects. An adopted moderngl context lives on."""
        self._owner.release()

    def pixel_store(self, pname: int, value: float) -> None:
        """glPixelStore."""
        self._owner.use()
        direction, field, _ = look_up_token("pname", pname, STORE_PARAMETERS)
        change: dict[str, Any] = {field: checked_store_value(pname, value)}
        self._store[direction] = dataclasses.replace(self._store[direction], **change)

    @contextmanager
    def pixel_state(self, settings: Mapping[int, float] | Iterable[tuple[int, float]] | None = None) -> Iterator[None]:
        """Applies `settings`, a mapping or pairs, and restores all pixel-store state when the `with` block ends."""
        self._owner.use()
        try:
            changes = dict(() if settings is None else settings)
        except (TypeError, ValueError):
            raise InputError(f"settings is {settings!r}; it takes {{pname: value}} or (pname, value) pairs") from None
        saved = dict(self._store)
        try:
            for pname, value in changes.items():
                self.pixel_store(pname, value)
            yield
        finally:
            self._store.update(saved)

    def get(self, pname: int) -> Any:
        """glGetIntegerv, for pixel-store state and the limits; or for EXTENSIONS, glGetString."""
        backend = self._owner.use()
        values = {name: getattr(self._store[way], field) for name, (way, field, _) in STORE_PARAMETERS.items()}
        values |= {
            gl.EXTENSIONS: _EXTENSIONS,
            gl.MAX_MIPMAP_ANISOTROPY_SGIX: MAX_ANISOTROPY,
            gl.MAX_TEXTURE_SIZE: backend.max_size,
            gl.MAX_3D_TEXTURE_SIZE: backend.max_3d_size,
        }
        return look_up_token("pname", pname, values)

    def framebuffer(self, size: Sequence[int], internal_format: int = gl.RGBA8) -> Framebuffer:
        """A colour buffer of `size`, (width, height), stored as `internal_format` and initially zero."""
        return Framebuffer(self._owner, self._store, size, internal_format)

    def texture(self, target: int = gl.TEXTURE_2D) -> Texture:
        """A texture with no image yet; `target` is TEXTURE_1D, TEXTURE_2D or TEXTURE_3D."""
        return Texture(self._owner, self._store, target)

    def video_frame(self, format: str, size: Sequence[int]) -> VideoFrame:
        """Room on the back end for one frame of video in this `format` and of this `size`."""
        return VideoFrame(self._owner, format, size)
