#!/bin/sh
# Remakes these samples with ffmpeg. Each holds silence, 330 Hz from 0.25 to 1 s, and silence to 1.25 s.
set -e
cd "$(dirname "$0")"
encode() {
  name=$1
  shift
  ffmpeg -v error -y -f lavfi -i 'aevalsrc=0.3*sin(2*PI*330*(t-0.25))*between(t\,0.25\,1):s=16000:d=1.25' -bitexact "$@" "$name"
}
encode tone.flac -sample_fmt s16
encode tone.caf -ar 8000 -c:a pcm_s8
encode tone.w64 -ar 8000 -c:a pcm_u8
encode mu-law.caf -ar 8000 -c:a pcm_mulaw
encode opus.caf -c:a libopus -b:a 24k
encode tone.mp2 -b:a 32k
encode mp3.wav -c:a libmp3lame -b:a 24k
encode tone.mp3 -b:a 24k
encode no-header.mp3 -q:a 6 -write_xing 0
encode tone.m4a -b:a 24k -movflags faststart
encode lossless.m4a -c:a alac -sample_fmt s16p
encode tone.ogg -c:a libvorbis -page_duration 100000
encode tone.opus -b:a 24k -page_duration 100000

# In a film. In the last two the audio track itself starts at 0.2 s.
film() {
  name=$1 start=$2
  shift 2
  ffmpeg -v error -y -f lavfi -i color=s=64x64:d=1.25:r=4 -itsoffset "$start" \
    -f lavfi -i "aevalsrc=0.3*sin(2*PI*330*(t+$start-0.25))*between(t+$start\,0.25\,1):s=16000:d=1.05" -bitexact -b:a 24k -c:a aac "$@" "$name"
}
film h265.mov 0 -c:v libx265 -x265-params log-level=0
film late.mp4 0.2 -c:v mpeg4
film late.mkv 0.2 -c:v mpeg4
