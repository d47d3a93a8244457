"""The ffmpeg and ffprobe commands, which make inputs and say what is right."""

import json
import shlex
import subprocess


def ffmpeg(arguments):
    command = ["ffmpeg", "-v", "error", "-nostdin", *shlex.split(arguments)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout


def ffprobe(arguments):
    command = ["ffprobe", "-v", "error", "-of", "json", *shlex.split(arguments)]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def probe(name):
    return ffprobe(f"-count_frames -show_streams {name}")["streams"][0]
