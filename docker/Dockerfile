# From the source folder: docker build -f docker/Dockerfile -t dolfinx_structce .
FROM dolfinx/dolfinx:v0.11.0

COPY . /opt/structce

# The home is open to all, so that caches work under `docker run --user "$(id -u):$(id -g)"`.
RUN PIP_BREAK_SYSTEM_PACKAGES=1 bash /opt/structce/docker/install.sh \
    && useradd --uid 10001 --create-home structce \
    && install -d -o structce /results \
    && chmod 1777 /home/structce

ENV HOME=/home/structce \
    NUMBA_CACHE_DIR=/home/structce/.cache/numba
USER 10001
WORKDIR /results

CMD ["structce", "solve", "/opt/structce/demos/cases/dcb.toml", "--out", "/results/dcb_results"]
