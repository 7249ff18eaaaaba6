# From the source folder: docker build -f docker/Dockerfile -t dolfinx_structce .
# BASE has DOLFINx 0.11, or is a plain Debian 13 or Ubuntu 24.04 on x86_64.
ARG BASE=dolfinx/dolfinx:v0.11.0
FROM ${BASE}

# The kernels' cache is keyed by the processor. Kernels for a generic one serve wherever the image runs.
ENV PATH=/opt/venv/bin:${PATH} \
    HOME=/home/structce \
    NUMBA_CACHE_DIR=/home/structce/.cache/numba \
    NUMBA_CPU_NAME=generic

COPY . /opt/structce

# The home is open to all, so that its caches serve any `docker run --user`.
RUN useradd --uid 10001 --create-home structce \
    && bash /opt/structce/docker/provision.sh \
    && python3 /opt/structce/docker/compile_kernels.py \
    && install -d -o structce /results \
    && chmod -R a+rX /opt/structce \
    && chmod -R a+rwX /home/structce

USER 10001
WORKDIR /results

CMD ["structce", "solve", "/opt/structce/demos/cases/dcb.toml", "--out", "/results/dcb_results"]
