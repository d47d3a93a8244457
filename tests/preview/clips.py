"""Small clips whose codes the tests know, and the RGB that the equations give for them."""

import numpy as np

SIZE = (640, 96)
WINDOW = (640, 160)
"""The picture at 1:1 in the top left, and the bar under it."""

WEIGHTS = {"bt601": (0.299, 0.114), "bt709": (0.2126, 0.0722), "bt2020": (0.2627, 0.0593)}


class Planes:
    """One frame's codes: y and alpha as [row, pixel], cb and cr as [row, pair]."""

    def __init__(self, y, cb, cr, alpha=None, depth=8):
        self.y, self.cb, self.cr, self.alpha, self.depth = y, cb, cr, alpha, depth

    @classmethod
    def random(cls, rng, size=SIZE, depth=8, alpha=False):
        width, height = size
        y, cb, cr, a = (rng.integers(1 << depth, size=(height, n)) for n in (width, width // 2, width // 2, width))
        return cls(y, cb, cr, a if alpha else None, depth)

    @classmethod
    def grey(cls, luma):
        chroma = np.full_like(luma[:, ::2], 128)
        return cls(luma, chroma, chroma.copy())

    def planar(self):
        planes = [plane for plane in (self.y, self.cb, self.cr, self.alpha) if plane is not None]
        return b"".join(plane.astype("u1" if self.depth == 8 else "<u2").tobytes() for plane in planes)

    def uyvy(self, padding=0):
        rows = np.stack([self.cb, self.y[:, ::2], self.cr, self.y[:, 1::2]], axis=2).reshape(len(self.y), -1)
        return np.pad(rows, ((0, 0), (0, padding))).astype("u1").tobytes()

    def upsampled(self, upsample="average", siting="left"):
        """Y, Cb, Cr for each pixel."""
        own = np.stack([self.cb, self.cr], axis=2).astype(float)
        padded = np.pad(own, ((0, 0), (1, 1), (0, 0)), "edge")
        left, right = padded[:, :-2], padded[:, 2:]
        if upsample == "replicate":
            pair = own, own
        elif siting == "left":
            pair = own, (own + right) / 2
        else:
            pair = (3 * own + left) / 4, (3 * own + right) / 4
        return np.dstack([self.y, np.stack(pair, axis=2).reshape(*self.y.shape, 2)])

    def rgb(self, upsample="average", siting="left", matrix="bt601", range="limited"):
        """From 0 to 255, not rounded."""
        (kr, kb), unit = WEIGHTS[matrix], 1 << self.depth - 8
        zero, span = np.array([16, 128, 128]) * unit, np.array([219, 224, 224]) * unit
        if range == "full":
            zero[0], span = 0, 256 * unit - 1
        y, cb, cr = np.moveaxis((self.upsampled(upsample, siting) - zero) / span, 2, 0)
        red, blue = y + 2 * (1 - kr) * cr, y + 2 * (1 - kb) * cb
        return 255 * np.clip(np.dstack([red, (y - kr * red - kb * blue) / (1 - kr - kb), blue]), 0, 1)


def y4m_header(size=SIZE, tags="F25:1 Ip A1:1 C422"):
    return f"YUV4MPEG2 W{size[0]} H{size[1]} {tags}\n".encode()


def y4m_frame(frame):
    return b"FRAME\n" + frame.planar()


def write_y4m(path, frames, tags="F25:1 Ip A1:1 C422"):
    path.write_bytes(y4m_header(frames[0].y.shape[::-1], tags) + b"".join(map(y4m_frame, frames)))
    return path


def matches(shown, expected, at=(0, 0)):
    """Whether the window shows these values from `at`, within one code."""
    part = shown[at[1] :, at[0] :][: expected.shape[0], : expected.shape[1]]
    return part.shape == expected.shape and np.abs(part - expected).max() <= 1


def wait_until_shows(window, expected, at=(0, 0)):
    return window.wait_for_pixels(lambda shown: matches(shown, expected, at))
